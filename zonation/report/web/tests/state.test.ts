import assert from "node:assert/strict";
import { test } from "node:test";
import { addressOf, readAddress, readWanted } from "../src/choice/address";
import { METHODS } from "../src/choice/choice";
import { locked } from "../src/choice/locks";
import { gainOf, lockCost } from "../src/live/claims";
import { wantedOf } from "../src/live/searching";
import type { Front, Reply } from "../src/payload";
import type { Plan } from "../src/plan/plans";
import * as changes from "../src/state";
import { viewer } from "../src/view";
import { seeded, tiny } from "./tiny";

const data = tiny();
const front = data.front as Front;
const viewOf = viewer(data);
const first = changes.firstState(data);
const [all, most, little] = first.plans;
const after = (...steps: changes.Change[]) => steps.reduce(changes.applied, first);
const reserve = (...stands: number[]) =>
  changes.choose(({ locks }) => ({ locks: locked(data, locks, { kind: "reserve", code: 1 }, stands) }));

function found(key: string, genes: number[], values: number[], feasible = true): changes.Change {
  const plan = {
    key,
    genes,
    values,
    feasible,
    figures: [],
    zones: [],
    links: [],
    patches: [],
    oversized: [],
    traffic: [],
  };
  return changes.hear({ plans: [plan], kept: null, error: null, done: false, broken: [] } satisfies Reply);
}

test("weights, limits, aims and locks each choose", () => {
  assert.equal(viewOf(first).plan, all);
  assert.equal(viewOf(after(changes.setWeight(1, 101))).plan, little);
  assert.equal(viewOf(after(changes.typeIn("min", 1, "2 ha"))).plan, most);
  assert.equal(viewOf(after(reserve(0))).plan, little);
  assert.equal(viewOf(after(changes.setMethod("aims"), changes.typeIn("aim", 1, "5"))).plan, little);
  assert.match(viewOf(after(changes.typeIn("min", 1, "7"))).whyNone, /runs from 0 to 6/);
});

test("with no weight and no aim, no plan is called the best", () => {
  const view = viewOf(after(changes.setWeights([0, 0])));
  assert.deepEqual([view.how, gainOf(data, front, view)], ["first", ""]);
  assert.match(view.warnings[0], /only the first in view/);
});

test("what can't be read is said, and a weight stays as it was", () => {
  const view = viewOf(
    after(changes.setWeight(1, 101), changes.typeWeight(1, "lots"), changes.typeIn("max", 0, "1.2.3")),
  );
  assert.equal(view.plan, little);
  assert.deepEqual(view.warnings, ["The limit on NPV is not in force: “1.2.3” can't be read as a number."]);
});

test("a plan shown by hand is not passed off as within the limits and locks", () => {
  const view = viewOf(after(changes.typeIn("min", 1, "2"), reserve(1), changes.chooseByHand(all)));
  assert.deepEqual(view.warnings, [
    "This plan breaks the limit “Reserve area at least 2 ha”.",
    "This plan breaks the lock on stand b.",
  ]);
});

test("questions leave the pins and the weights alone", () => {
  const asking = after(changes.setWeight(1, 7), changes.pin(0, most), changes.setMethod("questions"));
  const pair = viewOf(asking).asking?.question;
  assert.deepEqual(pair, [all, little]);
  const answered = [changes.answer({ pair: [all, little], better: 1 }), changes.stopAsking].reduce(
    changes.applied,
    asking,
  );
  assert.equal(viewOf(answered).plan, little);
  const back = changes.applied(answered, changes.setMethod("weights"));
  assert.deepEqual(back.choice.weights, [1, 7]);
  assert.deepEqual(viewOf(back).compared, [most, all]);
});

test("a plan that the search finds changes no open question", () => {
  const state = after(changes.setMethod("questions"), found("new", [0, 0, 1, 2], [5000, 50]));
  assert.deepEqual(viewOf(state).asking?.question, [all, little]);
});

test("a gain is claimed only for the plan that the settings chose", () => {
  const state = after(changes.setWeight(1, 0), reserve(0), found("new", [0, 1, 1, 2], [900, 1]));
  assert.equal(
    gainOf(data, front, viewOf(state)),
    "This plan beats the front’s best in view by 500 $ in NPV (125.0%).",
  );
  assert.equal(gainOf(data, front, viewOf(changes.applied(state, changes.chooseByHand(little)))), "");
});

test("a plan that breaks the problem's own rules is never chosen", () => {
  assert.equal(viewOf(after(found("old", [2, 2, 2, 2], [1000, 9], false))).plan, all);
});

test("locks are never a gain", () => {
  const { terms, aims } = viewOf(after(changes.setMethod("aims"), changes.typeIn("aim", 1, "5")));
  assert.match(
    lockCost(data, front, terms, [], all, most, true),
    /^They add 198 \(1980.0%\) to the penalty. The searches/,
  );
  assert.match(
    lockCost(data, front, terms, aims, little, all, false),
    /does better on the aims. It meets 1 of the 1, and the best with them 0/,
  );
  assert.match(
    lockCost(data, front, terms, [], all, all, false),
    /^No better plan without them has been found. This may change/,
  );
});

test("a kept plan brings back its settings, and the earlier ones can be had again", () => {
  const then = after(changes.setWeight(1, 3), changes.typeIn("max", 0, "0.9k"), reserve(1));
  const { limits, aims, weights } = viewOf(then);
  const settings = readWanted(data, wantedOf(data, weights, limits, aims, then.choice.locks));
  const now = after(changes.setWeight(0, 9), changes.pin(1, little));
  const shown = changes.applied(now, changes.showKept(most, settings));
  assert.deepEqual(shown.choice, { ...then.choice, max: ["900", ""], pins: [null, little], byHand: most });
  assert.deepEqual(changes.applied(shown, changes.backToEarlier).choice, now.choice);
});

test("the address holds any choice", () => {
  const random = seeded(2);
  const oneOf = <Item>(items: readonly Item[]) => items[Math.floor(random() * items.length)];
  const plan = () => oneOf<Plan>(first.plans);
  const steps = [
    () => changes.setMethod(oneOf(METHODS)),
    () => changes.setWeight(oneOf([0, 1]), random() * 10 ** (40 * random() - 20)),
    () => changes.typeIn(oneOf(["min", "max", "aim"] as const), oneOf([0, 1]), oneOf(["", "3", "$9.5m", "a&b=#%"])),
    () => changes.pin(oneOf([0, 1] as const), plan()),
    () => changes.chooseByHand(plan()),
    () => changes.answer({ pair: [plan(), plan()], better: oneOf([0, 1, null] as const) }),
    () => oneOf([changes.stopAsking, changes.askAfresh, changes.undoAnswer, changes.unpin]),
    () => {
      const target = oneOf([
        { kind: "reserve", code: 1 },
        { kind: "schedule", code: 2 },
      ] as const);
      return changes.choose(({ locks }) => ({ locks: locked(data, locks, target, [oneOf([0, 1, 2, 3])]) }));
    },
  ];
  let state = first;
  for (let step = 0; step < 500; step++) {
    state = changes.applied(state, oneOf(steps)());
    assert.deepEqual(readAddress(data, state.plans, addressOf(data, state.choice)), { choice: state.choice, lost: [] });
  }
});

test("an address from another front says what it can't bring", () => {
  const { choice, lost } = readAddress(
    data,
    first.plans,
    "weight.npv=2&weight.owls=1&a=gone&stands=other&lock.reserve=0",
  );
  assert.deepEqual([choice.weights, choice.pins, choice.locks], [[2, 1], [null, null], []]);
  assert.deepEqual(lost, ["pin A", "the weight of owls", "some locks"]);
});
