// All that someone has set in order to choose a plan. The address holds it.
import type { Payload } from "../payload";
import type { Plan } from "../plan/plans";
import type { Answer } from "./interview";
import type { Lock } from "./locks";

export const METHODS = ["weights", "aims", "questions"] as const;
export type Method = (typeof METHODS)[number];
/** Each has a text for each of the front's quantities. They stay as typed, so that a slip can be shown and mended. */
export const BOXES = ["min", "max", "aim"] as const;
export type Box = (typeof BOXES)[number];

export interface Choice extends Record<Box, string[]> {
  method: Method;
  /** One for each of `scoring.weights`. */
  weights: number[];
  locks: Lock[];
  answers: Answer[];
  hasStopped: boolean;
  byHand: Plan | null;
  pins: [Plan | null, Plan | null];
}

export function noChoice(data: Payload): Choice {
  const empty = (data.front?.quantities ?? []).map(() => "");
  return {
    method: "weights",
    weights: data.scoring.weights.map(({ value }) => value),
    min: empty,
    max: empty,
    aim: empty,
    locks: [],
    answers: [],
    hasStopped: false,
    byHand: null,
    pins: [null, null],
  };
}
