// How the shown plan was chosen: for a printout, which has no side panel, and as a command.
import { folderOf, pickWords, quoted, quotedForCmd } from "../choice/command";
import { targetLabel } from "../choice/locks";
import { aimInWords, limitInWords } from "../choice/pick";
import { Button, Card, type PageProps } from "../parts";
import type { Topic } from "../payload";
import { outcomeNamed, type Plan } from "../plan/plans";
import { Topics } from "../report/topics";
import type { State } from "../state";
import { nameOf, type View } from "../view";
import { capital, count, inFull, some, titleOf } from "../words";
import { aimVerdict, type FrontProps, weightInWords } from "./controls";
import { hasNothingToAsk, sureness } from "./questions";

const MOST_STANDS_NAMED = 200;

function why({ choice }: State, { how, asking, aims, limits, inView }: View): string {
  if (how === "hand") return "was chosen by hand.";
  if (asking?.question) return `is the best guess after ${count(choice.answers.length, "answer")}, with more to come.`;
  if (asking && hasNothingToAsk(choice, asking))
    return "is the best under all the weights that questions could tell apart.";
  if (asking) return `follows from answers to questions. ${sureness(asking)}`;
  const kinds = [limits.length && "limits", choice.locks.length && "locks"].filter(Boolean).join(" and ");
  const among = `the ${count(inView.length, "plan")} ${kinds ? `within these ${kinds}` : "found"}`;
  if (how === "first") return `is the first of ${among}. No weight or aim ranks them.`;
  return `${aims.length ? "is the nearest to these aims" : "is the best for these weights"}, of ${among}.`;
}

function weightLines({ data, front, view: { how, asking, weights } }: FrontProps): string[] {
  if (how !== "guess" || !asking) {
    return data.scoring.weights.map((one, place) => `${titleOf(weightInWords(data, one))}: ${inFull(weights[place])}`);
  }
  const learnt = asking.conclusion.weights;
  return front.questions.goals.map(
    ({ name }, place) => `${titleOf(outcomeNamed(data, name))}: ${inFull(learnt[place])}`,
  );
}

export function HowChosen({ plan, ...props }: FrontProps & { plan: Plan }) {
  const { data, front, state, view } = props;
  const { aims, limits } = view;
  const locks = state.choice.locks.map((lock) => {
    const ids = lock.stands.map((stand) => data.stands.ids[stand]);
    return `${targetLabel(data, lock)}: stand ${some(ids, MOST_STANDS_NAMED)}`;
  });
  const topics: Topic[] = [
    { title: "The plan", lines: [`${capital(nameOf(plan, state.kept))} ${why(state, view)}`] },
    { title: "Aims", lines: aims.map((aim) => `${aimInWords(aim)}. ${aimVerdict(front, aim, plan).words}`) },
    { title: aims.length ? "Weights, for ties" : "Weights", lines: weightLines(props) },
    { title: "Limits", lines: limits.length ? limits.map(limitInWords) : ["None beside the problem’s own rules"] },
    { title: "Locks", lines: locks },
  ];
  return (
    <Card id="how" title="How this plan was chosen" class="wide print-only">
      <Topics id="how" topics={topics} />
    </Card>
  );
}

export function Command({ data, state, view, update, plan }: PageProps & { plan: Plan }) {
  const quote = navigator.platform.startsWith("Win") ? quotedForCmd : quoted;
  const command = pickWords(data, view, plan, folderOf(location)).map(quote).join(" ");
  const copy = async () => {
    getSelection()?.selectAllChildren(document.getElementById("command") as Node);
    const isWritten = await navigator.clipboard?.writeText(command).then(
      () => true,
      () => false,
    );
    update({ copied: { command, worked: isWritten || document.execCommand("copy") } });
  };
  const copied = state.copied?.command === command && (state.copied.worked ? "Copied" : "Press Ctrl+C");
  return (
    <Card
      id="command"
      title="Get this plan’s files"
      class="wide screen-only"
      tools={
        <Button id="copy" onClick={copy}>
          {copied || "Copy command"}
        </Button>
      }
    >
      <pre id="command">{command}</pre>
      <p>It needs the result folder that this page came in.</p>
    </Card>
  );
}
