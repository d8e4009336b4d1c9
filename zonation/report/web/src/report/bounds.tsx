// Each limit and each group's share against its bounds, period by period.
import { group, max, range } from "d3-array";
import { Card, heading, Legend, type PlanProps, pure, row } from "../parts";
import type { Outcome, Payload, Term } from "../payload";
import type { Plan } from "../plan/plans";
import { amountOf, BINDS_WITHIN, isWeighted, roomOf, targetOf } from "../plan/scoring";
import type { Update } from "../state";
import { beside, count, number, percent, periodName, withUnit, writerFor } from "../words";

const MOST_GROUPS_LISTED = 100;
const LABELS_WIDTH = 200; // pixels, as are these two
const LETTER_WIDTH = 7.2;
const CELL_PADDING = 8;
const KINDS = {
  broken: { label: "Missed", colour: "#f6c4bd" },
  eased: { label: "No plan could meet the limit, so it is eased to the best possible", colour: "#fbeab8" },
  binds: { label: "Within 1% of its limit", colour: "#d5e6f2" },
};
const SIDES = ["At least", "At most", "Target"];
type Kind = keyof typeof KINDS;

interface Cell {
  value: number;
  kind: Kind | undefined;
  bounds: Map<string, number>;
}
interface Line {
  outcome: Outcome;
  cells: Cell[];
}

function linesOf(data: Payload, plan: Plan, outcomes: Outcome[], goals: Term[]): Line[] {
  const { rules, openEnded } = data.scoring;
  const eased = new Set(rules.flatMap((rule) => rule.eased));
  const limits = group(
    rules.flatMap((rule) => rule.terms),
    ({ slot }) => slot,
  );
  const targets = group(
    goals.filter((term) => isWeighted(term) && !openEnded.includes(term.name)),
    ({ slot }) => slot,
  );
  const cellAt = (slot: number): Cell => {
    const own = limits.get(slot) ?? [];
    const bounds = new Map<string, number>();
    for (const term of own) {
      const [side, tighter] = term.under ? ["At least", Math.max] : ["At most", Math.min];
      const bound = targetOf(term, plan);
      bounds.set(side, tighter(bounds.get(side) ?? bound, bound));
    }
    for (const term of targets.get(slot) ?? []) bounds.set("Target", term.target);
    const isBroken = [...own, ...(targets.get(slot) ?? [])].some((term) => amountOf(term, plan) > 0);
    const binds = own.some((term) => roomOf(term, plan) <= BINDS_WITHIN);
    const kind = isBroken ? "broken" : eased.has(slot) ? "eased" : binds ? "binds" : undefined;
    return { value: plan.values[slot], kind, bounds };
  };
  return outcomes.map((outcome) => ({ outcome, cells: outcome.slots.map(cellAt) }));
}

const has = (kind: Kind) => (line: Line) => line.cells.some((cell) => cell.kind === kind);

/** A miss that rounding would hide gets more digits. */
function textsOf(data: Payload, { outcome, cells }: Line): [string, string[]][] {
  const figures = cells.flatMap(({ value, bounds }) => [value === outcome.ofNothing ? 0 : value, ...bounds.values()]);
  const write = writerFor(outcome.unit === "%" ? [10, ...figures] : figures, data.scoring.noise);
  const text = (cell: Cell, own: number | undefined, others: number[]) => {
    if (own === undefined) return "";
    if (own === outcome.ofNothing) return "none";
    const twin = others.find((other) => write(other) === write(own));
    return cell.kind === "broken" && twin !== undefined ? beside(own, twin, write) : write(own);
  };
  const sides = SIDES.filter((side) => cells.some(({ bounds }) => bounds.has(side)));
  return [
    ["", cells.map((cell) => text(cell, cell.value, [...cell.bounds.values()]))],
    ...sides.map((side): [string, string[]] => [
      side,
      cells.map((cell) => text(cell, cell.bounds.get(side), [cell.value])),
    ]),
  ];
}

/** Periods run across, in as many tables as it takes to fit the page. */
function Tables({ data, lines, width, id }: { data: Payload; lines: Line[]; width: number; id: string }) {
  const shapes = group(lines, ({ outcome }) => `${outcome.slots.length} ${outcome.hasPeriods}`);
  const tables = [...shapes.values()].flatMap((own) => {
    const { slots, hasPeriods } = own[0].outcome;
    if (slots.length === 1 && !hasPeriods) return [<AgainstTargets data={data} lines={own} />];
    const heads = slots.map((_, place) => (hasPeriods ? periodName(data.calendar, place + 1) : `${place + 1}`));
    const texts = own.map((line) => textsOf(data, line));
    const letters = max([heads, ...texts.flat().map(([, cells]) => cells)].flat(), (text) => text.length) ?? 1;
    const most = Math.max(Math.floor((width - LABELS_WIDTH) / (letters * LETTER_WIDTH + CELL_PADDING)), 4);
    const size = Math.ceil(slots.length / Math.ceil(slots.length / most));
    return range(0, slots.length, size).map((first) => (
      <table class="bounds">
        <thead>
          <tr>
            <th>{slots.length > 1 ? "Period" : ""}</th>
            {heads.slice(first, first + size).map((head) => (
              <th>{head}</th>
            ))}
          </tr>
        </thead>
        {own.map((line, place) => rowsOf(data, line, texts[place], first, first + size))}
      </table>
    ));
  });
  const used = (Object.keys(KINDS) as Kind[]).filter((kind) => lines.some(has(kind)));
  return (
    <>
      <div class="scroll" id={id}>
        {tables}
      </div>
      <Legend keys={used.map((kind) => KINDS[kind])} />
    </>
  );
}

function titleCell(data: Payload, { label, unit, groupArea }: Outcome) {
  const area = groupArea === null ? "" : ` of ${withUnit(number(groupArea), data.areaUnit)}`;
  return <td>{heading({ label, unit: unit === "%" ? `%${area}` : unit })}</td>;
}

/** For outcomes that are one figure each, such as features. */
function AgainstTargets({ data, lines }: { data: Payload; lines: Line[] }) {
  const sides = SIDES.filter((side) => lines.some(({ cells }) => cells[0].bounds.has(side)));
  const hasTargets = sides.some((side) => side !== "At most");
  return (
    <table class="targets">
      <thead>
        <tr>
          {["", "This plan", ...sides, ...(hasTargets ? ["Share of the target"] : [])].map((head) => (
            <th>{head}</th>
          ))}
        </tr>
      </thead>
      <tbody>
        {lines.map((line) => {
          const { value, kind, bounds } = line.cells[0];
          const texts = new Map(textsOf(data, line));
          const target = bounds.get("At least") ?? bounds.get("Target");
          return row([
            titleCell(data, line.outcome),
            <td class={kind} style={{ background: kind && KINDS[kind].colour }}>
              {texts.get("")}
            </td>,
            ...sides.map((side) => texts.get(side)),
            ...(hasTargets ? [target ? percent(value / target) : ""] : []),
          ]);
        })}
      </tbody>
    </table>
  );
}

function rowsOf(data: Payload, { outcome, cells }: Line, texts: [string, string[]][], first: number, end: number) {
  const [[, values], ...bounds] = texts;
  return (
    <tbody>
      <tr>
        {titleCell(data, outcome)}
        {cells.slice(first, end).map(({ kind }, place) => (
          <td class={kind} style={{ background: kind && KINDS[kind].colour }}>
            {values[first + place]}
          </td>
        ))}
      </tr>
      {bounds
        .filter(([, own]) => own.slice(first, end).some(Boolean))
        .map(([side, own]) => (
          <tr class="bound">
            <td>{side}</td>
            {own.slice(first, end).map((text) => (
              <td>{text}</td>
            ))}
          </tr>
        ))}
    </tbody>
  );
}

export const LimitsByPeriod = pure(({ data, plan, width }: PlanProps & { width: number }) => {
  const limited = new Set(data.scoring.rules.flatMap((rule) => rule.terms.map(({ name }) => name)));
  const outcomes = data.scoring.outcomes.filter(
    ({ name, slots, groupArea }) => limited.has(name) && slots.length > 1 && groupArea === null,
  );
  if (!outcomes.length) return null;
  return (
    <Card id="bounds" title="Limits, period by period" class="wide long">
      <Tables id="bounds" data={data} lines={linesOf(data, plan, outcomes, [])} width={width} />
    </Card>
  );
});

interface GroupsProps extends PlanProps {
  terms: Term[];
  width: number;
  sought: string;
  update: Update;
}

export const Groups = pure(({ data, plan, terms, width, sought, update }: GroupsProps) => {
  const outcomes = data.scoring.outcomes.filter(({ groupArea }) => groupArea !== null);
  if (!outcomes.length) return null;
  const all = linesOf(data, plan, outcomes, terms);
  const wanted = sought.trim().toLowerCase();
  const matching = all.filter(({ outcome }) => `${outcome.name} ${outcome.label}`.toLowerCase().includes(wanted));
  const urgent = new Set([...matching.filter(has("broken")), ...matching.filter(has("binds")), ...matching]);
  const listed = new Set([...urgent].slice(0, MOST_GROUPS_LISTED));
  const missing = all.filter(has("broken")).length;
  const hasPeriods = outcomes.some(({ slots }) => slots.length > 1);
  const hint = [
    missing &&
      `Of ${count(all.length, "group")}, ${number(missing)} miss a limit or target${hasPeriods ? " at some time" : ""}.`,
    listed.size < all.length &&
      `${listed.size} of ${number(all.length)} are shown, those that miss or are nearest their limits. A plan’s groups.csv has them all.`,
  ];
  const find = all.length > MOST_GROUPS_LISTED && (
    <label>
      Find{" "}
      <input
        type="text"
        id="group-filter"
        value={sought}
        onInput={(event) => update({ groupText: event.currentTarget.value })}
      />
    </label>
  );
  return (
    <Card
      id="groups"
      title={hasPeriods ? "Group by group" : "Each against its target"}
      class="wide long"
      tools={find}
      hint={hint.filter(Boolean).join(" ")}
    >
      <Tables id="groups" data={data} lines={matching.filter((line) => listed.has(line))} width={width} />
    </Card>
  );
});
