// The page's one state, and the ways in which it changes. Nothing else is remembered, and all else follows from it.
import type { Restored } from "./choice/address";
import { type Box, type Choice, type Method, noChoice } from "./choice/choice";
import type { Answer } from "./choice/interview";
import { readNumber } from "./choice/typing";
import type { KeptPlan, Payload, Reply } from "./payload";
import { ownPlans, type Plan, withFound } from "./plan/plans";
import { verdictsOn } from "./plan/scoring";

/** The sizes to draw at. Each drawing then scales as a whole, so that on paper its marks stay true to its axes. */
export interface Layout {
  full: number;
  half: number;
  height: number;
  isPrint: boolean;
}

/** `centre` is in the map's own steps, and null for the middle. */
export interface Viewpoint {
  zoom: number;
  centre: [number, number] | null;
}

export type Tip = { x: number; y: number } & ({ stand: number } | { plan: Plan });

/** How the search for some request ended. */
export interface Ending {
  request: string;
  kind: "done" | "stopped" | "error";
  lines: string[];
}

export interface State {
  plans: Plan[];
  choice: Choice;
  /** What is in each weight's box, where it has been typed. */
  weightTexts: (string | null)[];
  /** The questions are about the first so many plans, so that none changes when a live search finds another. */
  askedAmong: number;
  lost: string[];
  showsAllOutcomes: boolean;
  scatter: [number, number];
  mapMode: string | null;
  period: number;
  showsTree: boolean;
  isMapLarge: boolean;
  viewpoint: Viewpoint;
  standText: string;
  workPeriod: number;
  listsAllWork: boolean;
  groupText: string;
  tip: Tip | null;
  copied: { command: string; worked: boolean } | null;
  layout: Layout | null;
  // Of the live page.
  ending: Ending | null;
  lassoes: boolean;
  lasso: [number, number][] | null;
  selectionText: string;
  lockTarget: string;
  lockNote: string;
  kept: KeptPlan[];
  keepName: string;
  keptNote: string;
  isBusy: boolean;
  /** The choice that a kept plan's settings took the place of. */
  earlier: Choice | null;
}

export type Change = Partial<State> | ((state: State) => Partial<State>);
export type Update = (change: Change) => void;

export function firstState(data: Payload): State {
  const plans = ownPlans(data, (plan) => !data.front || verdictsOn(data, plan).every(({ isBroken }) => !isBroken));
  const axes = data.front?.axes ?? [0];
  return {
    plans,
    choice: noChoice(data),
    weightTexts: data.scoring.weights.map(() => null),
    askedAmong: plans.length,
    lost: [],
    showsAllOutcomes: false,
    scatter: [axes[axes.length - 1], axes[0]],
    mapMode: null,
    period: 1,
    showsTree: !data.roads,
    isMapLarge: !data.front && data.stands.ids.length > 1000,
    viewpoint: { zoom: 1, centre: null },
    standText: data.ground ? "" : data.stands.ids[0],
    workPeriod: 1,
    listsAllWork: !data.front,
    groupText: "",
    tip: null,
    copied: null,
    layout: null,
    ending: null,
    lassoes: data.isLive,
    lasso: null,
    selectionText: "",
    lockTarget: "",
    lockNote: "",
    kept: [],
    keepName: "",
    keptNote: "",
    isBusy: false,
    earlier: null,
  };
}

export const applied = (state: State, change: Change): State => ({
  ...state,
  ...(typeof change === "function" ? change(state) : change),
});

/** For a change to what chooses the plan, which then chooses afresh. */
export const choose =
  (change: (choice: Choice) => Partial<Choice>, also: Partial<State> = {}): Change =>
  (state) => ({
    choice: { ...state.choice, byHand: null, ...change(state.choice) },
    askedAmong: state.plans.length,
    lost: [],
    ...also,
  });

const both =
  (first: Change, second: Change): Change =>
  (state) =>
    applied(applied(state, first), second);

export const setMethod = (method: Method): Change => choose(() => ({ method }), { mapMode: null });

export const setWeights = (weights: number[]): Change =>
  choose(() => ({ weights }), { weightTexts: weights.map(() => null) });

export const setWeight = (place: number, weight: number, text: string | null = null): Change =>
  both(
    choose(({ weights }) => ({ weights: weights.with(place, weight) })),
    ({ weightTexts }) => ({ weightTexts: weightTexts.with(place, text) }),
  );

/** Text that is no weight stays in its box, and the weight stays as it was. */
export function typeWeight(place: number, text: string): Change {
  const weight = readNumber(text);
  return weight >= 0
    ? setWeight(place, weight, text)
    : ({ weightTexts }) => ({ weightTexts: weightTexts.with(place, text) });
}

export const takeWeights = (weights: number[]): Change => both(setWeights(weights), setMethod("weights"));

export const typeIn = (box: Box, place: number, text: string): Change =>
  choose((choice) => ({ [box]: choice[box].with(place, text) }));

export const setSpan = (place: number, min: string, max: string): Change =>
  both(typeIn("min", place, min), typeIn("max", place, max));

export const clearBoxes = (...boxes: Box[]): Change =>
  choose((choice) => Object.fromEntries(boxes.map((box) => [box, choice[box].map(() => "")])));

export const answer = (given: Answer): Change => choose(({ answers }) => ({ answers: [...answers, given] }));
export const stopAsking: Change = choose(() => ({ hasStopped: true }));
export const askAfresh: Change = choose(() => ({ answers: [], hasStopped: false }));
export const undoAnswer: Change = choose(({ answers, hasStopped }) =>
  hasStopped ? { hasStopped: false } : { answers: answers.slice(0, -1) },
);

export const chooseByHand =
  (byHand: Plan | null): Change =>
  ({ choice }) => ({ choice: { ...choice, byHand } });

export const pin =
  (place: 0 | 1, plan: Plan | null): Change =>
  ({ choice }) => ({ choice: { ...choice, pins: choice.pins.with(place, plan) as Choice["pins"] }, mapMode: null });

export const unpin: Change = both(pin(0, null), pin(1, null));

export const restore = ({ choice, lost }: Restored): Change =>
  choose(() => choice, { lost, weightTexts: choice.weights.map(() => null), mapMode: null });

/** A kept plan comes with its weights, limits, aims and locks. Pins and answers are no part of those. */
export const showKept =
  (plan: Plan, { choice: settings, lost }: Restored): Change =>
  (state) => {
    const { pins, answers, hasStopped, aim, byHand } = state.choice;
    const aims = settings.method === "aims" ? settings.aim : aim;
    const choice = { ...settings, aim: aims, pins, answers, hasStopped, byHand: plan };
    const showsAnother = state.earlier && state.kept.some(({ key }) => key === byHand?.key);
    return { ...applied(state, restore({ choice, lost })), earlier: showsAnother ? state.earlier : state.choice };
  };

export const backToEarlier: Change = (state) => {
  const choice = { ...(state.earlier ?? state.choice), pins: state.choice.pins };
  return { ...applied(state, restore({ choice, lost: [] })), earlier: null };
};

export const hear =
  ({ plans, kept }: Reply): Change =>
  (state) => ({ plans: withFound(state.plans, plans), kept: kept ?? state.kept });
