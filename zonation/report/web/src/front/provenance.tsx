// How the shown plan was chosen: for a printout, which has no side panel, and as a command.
import { folderOf, pickWords, quoted, quotedForCmd } from "../choice/command";
import { targetLabel } from "../choice/locks";
import { aimInWords, limitInWords } from "../choice/pick";
import { Button, Card, type PageProps } from "../parts";
import type { Topic } from "../payload";
import type { Plan } from "../plan/plans";
import { Topics } from "../report/topics";
import { nameOf } from "../view";
import { capital, count, inFull, some, titleOf } from "../words";
import { aimVerdict, type FrontProps, weightInWords } from "./controls";
import { sureness } from "./questions";

export function HowChosen({ data, front, state, view, plan }: FrontProps & { plan: Plan }) {
  const { how, asking, aims, limits, weights } = view;
  const { locks, answers } = state.choice;
  const kinds = [limits.length && "limits", locks.length && "locks"].filter(Boolean).join(" and ");
  const among = `the ${count(view.inView.length, "plan")} ${kinds ? `within these ${kinds}` : "that were found"}`;
  const by = aims.length ? "is the nearest to these aims" : "is the best for these weights";
  const guess = asking?.question
    ? `is the best guess after ${count(answers.length, "answer")}, with more questions to come.`
    : `follows from answers to questions. ${asking && sureness(asking)}`;
  const why = how === "hand" ? "was chosen by hand." : asking ? guess : `${by}, of ${among}.`;
  const weighs = asking && how !== "hand" ? asking.conclusion.weights : null;
  const learnt = front.questions.goals.map(
    ({ name }, place) =>
      `${data.scoring.outcomes.find((one) => one.name === name)?.label}: ${inFull(weighs?.[place] ?? 0)}`,
  );
  const set = data.scoring.weights.map(
    (weight, place) => `${titleOf(weightInWords(data, weight))}: ${inFull(weights[place])}`,
  );
  const topics: Topic[] = [
    { title: "The plan", lines: [`${capital(nameOf(plan, state.kept))} ${why}`] },
    { title: "Aims", lines: aims.map((aim) => `${aimInWords(aim)}. ${aimVerdict(front, aim, plan).words}`) },
    { title: aims.length ? "Weights, for ties" : "Weights", lines: weighs ? learnt : set },
    { title: "Limits", lines: limits.length ? limits.map(limitInWords) : ["None beside the problem’s own rules"] },
    {
      title: "Locks",
      lines: locks.map(
        (lock) =>
          `${targetLabel(data, lock)}: stand ${some(
            lock.stands.map((stand) => data.stands.ids[stand]),
            200,
          )}`,
      ),
    },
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
