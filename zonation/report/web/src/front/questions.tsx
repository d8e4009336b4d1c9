// The questions, and what the answers come to.
import type { Choice } from "../choice/choice";
import { type Answer, goalsAsToml } from "../choice/interview";
import { Button, Card, heading, row, Table } from "../parts";
import { outcomeNamed, type Pair } from "../plan/plans";
import { columnFigure, figureRows } from "../report/outcomes";
import { answer, askAfresh, chooseByHand, stopAsking, takeWeights, undoAnswer } from "../state";
import { type Asking, nameOf } from "../view";
import { count, number, percent } from "../words";
import type { FrontProps } from "./controls";

export const hasNothingToAsk = ({ answers, hasStopped }: Choice, { question }: Asking): boolean =>
  !question && !answers.length && !hasStopped;

export function Questions(props: FrontProps) {
  const { front, state, view, update } = props;
  const { answers, hasStopped } = state.choice;
  const { asking } = view;
  const question = asking?.question;
  const isIdle = !asking || hasNothingToAsk(state.choice, asking);
  const tools = (
    <>
      <Button id="undo" disabled={!answers.length && !hasStopped} onClick={() => update(undoAnswer)}>
        Undo
      </Button>
      <Button id="stop-asking" disabled={!question} onClick={() => update(stopAsking)}>
        Stop here
      </Button>
      <Button id="ask-afresh" onClick={() => update(askAfresh)}>
        Start again
      </Button>
    </>
  );
  const title = question
    ? `Question ${answers.length + 1} of at most ${front.questions.most}: which plan is better?`
    : isIdle
      ? "There is nothing to ask"
      : "What your answers come to";
  const why = asking ? "No answer could change the choice among the plans in view." : "No plan is in view.";
  return (
    <Card id="question" title={title} class="wide screen-only" tools={tools} hint={isIdle && why}>
      {question ? (
        <Question {...props} pair={question} />
      ) : (
        asking && !isIdle && <Conclusion {...props} asking={asking} />
      )}
    </Card>
  );
}

function Question({ data, front, update, pair }: FrontProps & { pair: Pair }) {
  const say = (better: Answer["better"]) => () => update(answer({ pair, better }));
  return (
    <div id="question">
      <p class="tools">
        <Button id="prefer-a" class="primary" onClick={say(0)}>
          A is better
        </Button>
        <Button id="prefer-b" class="primary" onClick={say(1)}>
          B is better
        </Button>
        <Button id="cannot-say" onClick={say(null)}>
          Can’t say
        </Button>
      </p>
      <Table id="question-table" heads={["Outcome", `A: plan ${pair[0].number}`, `B: plan ${pair[1].number}`, "B − A"]}>
        {figureRows(
          data,
          front.compared.map((slot) => columnFigure(data, slot)),
          pair,
        )}
      </Table>
    </div>
  );
}

export function sureness({ conclusion, among }: Asking): string {
  const { plan, answered, explained, chance, regret } = conclusion;
  return (
    `These weights explain ${explained} of your ${count(answered, "answer")}. ` +
    `The chance that plan ${plan.number} is the best for you, of the ${number(among)} that the questions were about, ` +
    `is ${Math.round(100 * chance)}%. It is expected to be within ${percent(regret)} of the best.`
  );
}

function Conclusion({ data, front, state, view, update, asking }: FrontProps & { asking: Asking }) {
  const { plan, weights, likely } = asking.conclusion;
  const forSliders = asking.weights;
  return (
    <div id="conclusion">
      {view.plan && view.plan !== plan ? (
        <p id="sureness">
          Your answers point to plan {plan.number}. The page shows {nameOf(view.plan, state.kept)}, which you chose by
          hand.{" "}
          <Button id="show-guess" onClick={() => update(chooseByHand(null))}>
            Show plan {plan.number}
          </Button>
        </p>
      ) : (
        <p id="sureness">{sureness(asking)}</p>
      )}
      <Table id="learnt" heads={["Goal", "Weight", "Likely from", "to"]}>
        {front.questions.goals.map(({ name }, place) =>
          row([
            heading(outcomeNamed(data, name)),
            ...[weights[place], ...likely[place]].map((weight) => number(weight)),
          ]),
        )}
      </Table>
      <p class="hint">
        Only the weights’ ratios matter, so the first is held fixed. Each is in its range with a chance of 80%. To plan
        with them, put these lines in the problem file:
      </p>
      <pre id="learnt-goals">{goalsAsToml(front.questions, weights)}</pre>
      {forSliders && (
        <Button id="use-weights" onClick={() => update(takeWeights(forSliders))}>
          Put them on the sliders, in place of mine
        </Button>
      )}
    </div>
  );
}
