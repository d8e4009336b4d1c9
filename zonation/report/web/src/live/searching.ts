// The search behind the live page. It only sends better plans: the page still chooses among all that it knows.
import { type Lock, lockForServer } from "../choice/locks";
import { type Aim, type Limit, requirementOf } from "../choice/pick";
import type { Payload, Wanted } from "../payload";
import type { Plan } from "../plan/plans";
import { remember } from "../remember";
import { type Ending, hear, type State, type Update } from "../state";
import type { View } from "../view";
import { messageOf, post, postOnce } from "./server";

const SETTLE_MS = 60; // while a slider is dragged, only the plans that are known answer

export function wantedOf(data: Payload, weights: number[], limits: Limit[], aims: Aim[], locks: Lock[]): Wanted {
  return {
    weights: Object.fromEntries(data.scoring.weights.map(({ key }, place) => [key, weights[place]])),
    require: limits.map(requirementOf),
    aim: Object.fromEntries(aims.map(({ quantity, value }) => [quantity.name, value])),
    locks: locks.map((lock) => lockForServer(data, lock)),
  };
}

const asText = remember((...settings: Parameters<typeof wantedOf>) => JSON.stringify(wantedOf(...settings)));

/** What should be searched for now. Whatever is said of a search names its request, and so can't outlive it. */
export const requestOf = (data: Payload, { choice }: State, view: View): string =>
  asText(data, choice.weights, view.limits, view.aims, choice.locks);

/** Returns a function to call after each change, which starts a search whenever the request is another. */
export function searcher(data: Payload, update: Update): (state: State, view: View) => void {
  let current = { request: "" };
  let timer: ReturnType<typeof setTimeout> | undefined;
  let queue: Promise<unknown> = Promise.resolve();
  const held = new Set<Plan>();

  async function search(own: typeof current): Promise<void> {
    const end = (kind: Ending["kind"], lines: string[]) => {
      if (own === current) update({ ending: { request: own.request, kind, lines } });
    };
    try {
      const taken = queue.then(() => (own === current ? post("search", JSON.parse(own.request)) : null)); // in order, so that the last one stands
      queue = taken.catch(() => null);
      for await (const reply of (await taken) ?? []) {
        if (reply.error) return end("error", [reply.error]);
        if (reply.done) return end("done", reply.broken);
        update(hear(reply));
      }
      end("stopped", []);
    } catch (error) {
      end("error", [messageOf(error)]);
    }
  }

  return (state, view) => {
    const { pins, byHand, answers } = state.choice;
    for (const plan of [...pins, byHand, ...answers.flatMap(({ pair }) => pair)]) {
      if (!plan || plan.isOwn || held.has(plan)) continue;
      held.add(plan);
      postOnce("hold", { genes: Array.from(plan.genes), key: plan.key }).catch(() => held.delete(plan));
    }
    const request = requestOf(data, state, view);
    if (request === current.request) return;
    current = { request };
    clearTimeout(timer);
    timer = setTimeout(search, SETTLE_MS, current);
    if (state.ending) update({ ending: null });
  };
}
