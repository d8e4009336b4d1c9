// What the live page says of its search, and of what locks cost.
import { type Aim, bestOf, verdictOnAim } from "../choice/pick";
import type { Front, Payload, Term } from "../payload";
import type { Plan } from "../plan/plans";
import { isWeighted, penaltyOf } from "../plan/scoring";
import type { Ending } from "../state";
import type { View } from "../view";
import { number, percent, withUnit } from "../words";

/** With one figure to maximise or minimise, a share of the penalty would only tell where its bound happens to lie. */
function soleGoal(data: Payload, terms: Term[]): Term | null {
  const weighted = terms.filter(isWeighted);
  return weighted.length === 1 && data.scoring.openEnded.includes(weighted[0].name) ? weighted[0] : null;
}

/** Such as "12,000 $ of Net present value (0.4%)", between two plans. */
function gapIn(data: Payload, { slot }: Term, plan: Plan, against: Plan): string {
  const { label, unit } = data.scoring.columns[slot];
  const gap = Math.abs(plan.values[slot] - against.values[slot]);
  const share = against.values[slot] ? ` (${percent(gap / Math.abs(against.values[slot]))})` : "";
  return `${withUnit(number(gap), unit)} in ${label}${share}`;
}

/** How the shown plan compares with the best of the front itself. Nothing, unless the settings chose it. */
export function gainOf(data: Payload, front: Front, { plan, how, inView, terms, aims }: View): string {
  if (!plan || how !== "best") return "";
  if (plan.isOwn) return "No better plan than the front’s own is known.";
  const before = bestOf(
    front,
    inView.filter(({ isOwn }) => isOwn),
    terms,
    aims,
  );
  if (!before) return "The front had no such plan.";
  const among = inView.filter(({ isOwn }) => isOwn).length < data.plans.keys.length ? " in view" : "";
  if (aims.length) return `This plan does better on the aims than the front’s best${among}.`;
  const goal = soleGoal(data, terms);
  if (goal) return `This plan beats the front’s best${among} by ${gapIn(data, goal, plan, before)}.`;
  return `This plan’s penalty is ${percent(1 - penaltyOf(terms, plan) / penaltyOf(terms, before))} below the front’s best${among}.`;
}

export function statusOf(
  data: Payload,
  front: Front,
  view: View,
  ending: Ending | null,
): { kind: string; text: string } {
  if (!ending) return { kind: "searching", text: `Searching. ${gainOf(data, front, view)}` };
  if (ending.kind === "error") return { kind: "error", text: ending.lines.join(" ") };
  if (ending.kind === "stopped")
    return { kind: "done", text: "The search was stopped, by another tab or by the server." };
  if (view.inView.length) return { kind: "done", text: `Search finished. ${gainOf(data, front, view)}` };
  const nearest = ending.lines.map((line) => ` In the nearest, ${line}.`).join("");
  return { kind: "error", text: `No plan was found within the limits and locks.${nearest}` };
}

/** `free` is the best of all plans within the limits, and `held` the best of those that keep the locks too. */
export function lockCost(
  data: Payload,
  front: Front,
  terms: Term[],
  aims: Aim[],
  free: Plan,
  held: Plan,
  isFinal: boolean,
): string {
  const basis = isFinal
    ? "The searches with and without the locks had the same time."
    : "This may change, as the searches with and without the locks haven’t finished.";
  const rise = penaltyOf(terms, held) - penaltyOf(terms, free);
  if (free === held || (!aims.length && rise <= 0)) return `No better plan without them has been found. ${basis}`;
  if (aims.length) {
    const met = (plan: Plan) => aims.filter((aim) => verdictOnAim(front, aim, plan).isMet).length;
    const tally = `It meets ${met(free)} of the ${aims.length}, and the best with them ${met(held)}.`;
    return `The best plan without them does better on the aims. ${tally} Other outcomes may move either way. ${basis}`;
  }
  const goal = soleGoal(data, terms);
  const before = penaltyOf(terms, free);
  const share = before > 0 ? ` (${percent(rise / before)})` : "";
  return `They ${goal ? `cost ${gapIn(data, goal, held, free)}` : `add ${number(rise)}${share} to the penalty`}. ${basis}`;
}
