// The side panel: weights, aims and limits.
import { type Box, METHODS } from "../choice/choice";
import { type Aim, verdictOnAim, WAYS } from "../choice/pick";
import { readNumber } from "../choice/typing";
import { Button, Card, heading, type PageProps, pure } from "../parts";
import type { Front, Payload, Quantity, Weight } from "../payload";
import { extentOf, outcomeNamed, type Plan } from "../plan/plans";
import { clearBoxes, setMethod, setWeight, setWeights, typeIn, typeWeight, type Update } from "../state";
import { beside, capital, inFull, number, short, titleOf, withUnit } from "../words";

const DECADES = 3; // a slider reaches this far each way from the problem's weight, and then to zero
const STEP = 0.05;
const EXAMPLES = "Write it like 9500000, 9,500,000 or 9.5M.";
export type FrontProps = PageProps & { front: Front };

export function Controls(props: FrontProps) {
  const { data, state, update } = props;
  const { method } = state.choice;
  const defaults = data.scoring.weights.map(({ value }) => value);
  return (
    <aside aria-label="Choose a plan">
      <fieldset id="methods" aria-label="Choose by">
        {METHODS.map((own) => (
          <button
            type="button"
            value={own}
            aria-pressed={own === method}
            onClick={() => own === method || update(setMethod(own))}
          >
            {capital(own)}
          </button>
        ))}
      </fieldset>
      {method === "weights" && (
        <Card
          title="Weights"
          tools={
            <Button id="reset-weights" onClick={() => update(setWeights(defaults))}>
              Reset
            </Button>
          }
          hint="The penalty for each unit by which a goal is missed. The plan with the lowest total is chosen."
        >
          <div id="weights">
            {data.scoring.weights.map((weight, place) => (
              <Slider
                {...{ data, weight, place, update }}
                now={state.choice.weights[place]}
                text={state.weightTexts[place]}
              />
            ))}
          </div>
        </Card>
      )}
      {method === "aims" && <Aims {...props} />}
      {method === "questions" && (
        <Card
          title="Questions"
          hint="Say which of two plans you like better, a dozen times at most. A slip does little harm. You end with a plan, and the weights that explain your answers."
        />
      )}
      <Limits {...props} />
    </aside>
  );
}

export function weightInWords(data: Payload, { goal, sides }: Weight): { label: string; unit: string } {
  const { label, unit } = outcomeNamed(data, goal);
  const squared = data.scoring.goals.some((term) => term.name === goal && term.power === 2) ? ", squared" : "";
  if (data.scoring.openEnded.includes(goal)) {
    return { label, unit: `${unit && `${unit}, `}${sides[0] === "under" ? "more" : "less"} is better` };
  }
  return { label, unit: `${unit} ${sides.length > 1 ? "off" : sides[0]} target${squared}`.trim() };
}

interface SliderProps {
  data: Payload;
  weight: Weight;
  place: number;
  now: number;
  text: string | null;
  update: Update;
}

const Slider = pure(({ data, weight, place, now, text, update }: SliderProps) => {
  const base = weight.value || 1;
  const least = -DECADES - STEP;
  const words = weightInWords(data, weight);
  const slide = (to: number) =>
    update(setWeight(place, to < least + STEP / 2 ? 0 : to ? +(base * 10 ** to).toPrecision(3) : base));
  const isWrong = text !== null && !(readNumber(text) >= 0);
  return (
    <div class="weight">
      <label for={`slider-${place}`}>{heading(words)}</label>
      <input
        type="range"
        id={`slider-${place}`}
        data-weight={weight.key}
        min={least}
        max={DECADES}
        step={STEP}
        value={now ? Math.log10(now / base) : least}
        aria-valuetext={String(now)}
        onInput={(event) => slide(Number(event.currentTarget.value))}
      />
      <input
        type="text"
        inputMode="decimal"
        data-weight={weight.key}
        aria-label={`Weight of ${titleOf(words)}`}
        aria-invalid={isWrong}
        value={text ?? String(now)}
        onInput={(event) => update(typeWeight(place, event.currentTarget.value))}
      />
      {isWrong && <small class="fault">Give a number, 0 or more. Until then the weight is {inFull(now)}.</small>}
      {text !== null && !isWrong && echo(text, "")}
    </div>
  );
});

/** How a box was read, unless that is plain: 9.500 is nine and a half here, and 9,500 to many who type it. */
function echo(text: string, unit: string) {
  const value = readNumber(text, unit);
  if (!text.trim()) return null;
  if (Number.isNaN(value)) {
    const units = unit ? ` The unit is ${unit}.` : "";
    return <small class="fault">{`“${text.trim()}” can't be read, and isn't in force. ${EXAMPLES}${units}`}</small>;
  }
  const isPlain = (Number(text) === value || inFull(value) === text.trim()) && !/^\d+[.,]\d{3}$/.test(text.trim());
  return isPlain ? null : <small class="echo">Read as {withUnit(inFull(value), unit)}</small>;
}

/** Those that the problem is about, and any other that is asked for or has something in a box. */
function listed({ front, state }: FrontProps, ...boxes: Box[]): [Quantity, number][] {
  const isListed = (quantity: Quantity, place: number) =>
    quantity.isShown || state.showsAllOutcomes || boxes.some((box) => state.choice[box][place]);
  return front.quantities.flatMap((quantity, place): [Quantity, number][] =>
    isListed(quantity, place) ? [[quantity, place]] : [],
  );
}

function MoreOutcomes({ front, state, update }: FrontProps) {
  if (state.showsAllOutcomes || front.quantities.every(({ isShown }) => isShown)) return null;
  return (
    <Button class="link more-outcomes" onClick={() => update({ showsAllOutcomes: true })}>
      More outcomes
    </Button>
  );
}

const labelOf = ({ label, unit, slots }: Quantity) =>
  heading({ label, unit: slots.length > 1 ? `${unit && `${unit}, `}each period` : unit });
const roughly = (value: number): string => short(+value.toPrecision(3));

function textBox(box: Box, quantity: Quantity, place: number, text: string, placeholder: string, update: Update) {
  const marks = box === "aim" ? { "data-aim": quantity.name } : { "data-limit": `${quantity.name}.${box}` };
  return (
    <input
      type="text"
      {...marks}
      aria-label={`${{ min: "Least", max: "Most", aim: "Aim for" }[box]} ${titleOf(quantity)}`}
      aria-invalid={text.trim() !== "" && Number.isNaN(readNumber(text, quantity.unit))}
      placeholder={placeholder}
      value={text}
      onInput={(event) => update(typeIn(box, place, event.currentTarget.value))}
    />
  );
}

interface LimitProps {
  quantity: Quantity;
  place: number;
  min: string;
  max: string;
  plans: Plan[];
  update: Update;
}

const LimitRow = pure(({ quantity, place, min, max, plans, update }: LimitProps) => {
  const [low, high] = extentOf(quantity.slots, plans);
  return (
    <div class="boxes">
      <span>{labelOf(quantity)}</span>
      {textBox("min", quantity, place, min, roughly(low), update)}
      {textBox("max", quantity, place, max, roughly(high), update)}
      {echo(min, quantity.unit)}
      {echo(max, quantity.unit)}
    </div>
  );
});

function Limits(props: FrontProps) {
  const { state, update } = props;
  const { min, max } = state.choice;
  return (
    <Card
      title="Limits"
      tools={
        <Button id="reset-limits" onClick={() => update(clearBoxes("min", "max"))}>
          Clear
        </Button>
      }
      hint="Type them here, or drag along an axis under “All plans”."
    >
      <div id="limits">
        <div class="boxes heads">
          <b>Outcome</b>
          <b>At least</b>
          <b>At most</b>
        </div>
        {listed(props, "min", "max").map(([quantity, place]) => (
          <LimitRow
            key={place}
            {...{ quantity, place, update }}
            min={min[place]}
            max={max[place]}
            plans={state.plans}
          />
        ))}
      </div>
      <MoreOutcomes {...props} />
    </Card>
  );
}

export function aimVerdict(front: Front, aim: Aim, plan: Plan): { isMet: boolean; words: string } {
  const { achieved, isMet } = verdictOnAim(front, aim, plan);
  const miss = number(Math.abs(achieved - aim.value));
  return { isMet, words: isMet ? `✓ Met: ${number(achieved)}` : `✗ Short by ${miss}: ${beside(achieved, aim.value)}` };
}

function Aims(props: FrontProps) {
  const { front, state, view, update } = props;
  const { plan } = view;
  return (
    <Card
      title="Aims"
      tools={
        <Button id="reset-aims" onClick={() => update(clearBoxes("aim"))}>
          Clear
        </Button>
      }
      hint="Say what you hope for. The nearest plan is chosen, and it passes the aims where it can. An outcome with no aim or limit gives way."
    >
      <div id="aims">
        {listed(props, "aim").map(([quantity, place]) => {
          const text = state.choice.aim[place];
          const aim = view.aims.find((one) => one.quantity === quantity);
          const verdict = aim && plan && aimVerdict(front, aim, plan);
          const now = plan ? roughly(extentOf(quantity.slots, [plan])[quantity.way < 0 ? 1 : 0]) : "";
          return (
            <div class="boxes" key={place}>
              <span>{labelOf(quantity)}</span>
              <small class="way">{WAYS[quantity.way]}</small>
              {textBox("aim", quantity, place, text, now, update)}
              {echo(text, quantity.unit)}
              {verdict && <small class={verdict.isMet ? "verdict kept" : "verdict broken"}>{verdict.words}</small>}
            </div>
          );
        })}
      </div>
      <MoreOutcomes {...props} />
    </Card>
  );
}
