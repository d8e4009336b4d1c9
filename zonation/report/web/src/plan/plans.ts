// A plan, and what can be read straight from it.
import { range, sum } from "d3-array";
import type { Figure, FoundPlan, Outcome, Payload } from "../payload";

export interface Plan {
  key: string;
  /** From 1. Those that a live page finds are numbered on from the front's own. */
  number: number;
  isOwn: boolean;
  feasible: boolean;
  genes: ArrayLike<number>;
  values: ArrayLike<number>;
  figures: Float64Array;
  zones: ArrayLike<number>;
  links: ArrayLike<number>;
  patches: Float64Array;
  oversized: number[];
  traffic: ArrayLike<number>;
}
export type Pair = [Plan, Plan];

/** A front's plans are feasible, or else it has only one. */
export function ownPlans({ plans }: Payload, isFeasible: (plan: Plan) => boolean): Plan[] {
  const all = plans.keys.map((key, place): Plan => {
    const own = <Whole extends Float64Array | Payload["plans"]["genes"]>(whole: Whole) => {
      const width = whole.length / plans.keys.length;
      return whole.subarray(place * width, (place + 1) * width) as Whole;
    };
    return {
      key,
      number: place + 1,
      isOwn: true,
      feasible: true,
      genes: own(plans.genes),
      values: own(plans.values),
      figures: own(plans.periodFigures),
      zones: own(plans.zoneAreas),
      links: plans.links.subarray(plans.linkStart[place], plans.linkStart[place + 1]),
      patches: plans.patches.subarray(plans.patchStart[place], plans.patchStart[place + 1]),
      oversized: plans.oversized[place],
      traffic: plans.traffic.subarray(plans.trafficStart[place], plans.trafficStart[place + 1]),
    };
  });
  all[0].feasible = isFeasible(all[0]);
  return all;
}

export function withFound(plans: Plan[], found: FoundPlan[]): Plan[] {
  const known = new Map(plans.map((plan) => [plan.key, plan]));
  const floats = (values: (number | null)[]) => Float64Array.from(values, (value) => value ?? Number.NaN);
  for (const one of found) {
    if (known.has(one.key)) continue;
    const arrays = {
      genes: Uint16Array.from(one.genes),
      values: floats(one.values),
      figures: floats(one.figures),
      patches: floats(one.patches),
    };
    known.set(one.key, { ...one, ...arrays, number: known.size + 1, isOwn: false });
  }
  return known.size > plans.length ? [...known.values()] : plans;
}

/** A place in the arrays of `data.schedules`. */
export const scheduleOf = (data: Payload, plan: Plan, stand: number): number =>
  data.schedules.first[stand] + plan.genes[stand];

export const schedulesOf = (data: Payload, stand: number): number[] =>
  range(data.schedules.first[stand], data.schedules.first[stand + 1]);

export const figureOf = ({ slots, factor }: Figure, plan: Plan): number =>
  slots.reduce((total, slot) => total + plan.values[slot], 0) * factor;

export const isInShares = (data: Payload): boolean => Boolean(data.onePlan?.isInShares);
export const workedArea = ({ stands }: Payload, stand: number): number =>
  stands.area[stand] * (stands.workable?.[stand] ?? 1);

const indexes = new WeakMap<Payload, Map<string, Outcome>>();

export function outcomeNamed(data: Payload, name: string): Outcome {
  const index = indexes.get(data) ?? new Map(data.scoring.outcomes.map((one) => [one.name, one]));
  indexes.set(data, index);
  return index.get(name) as Outcome;
}

/** Such as the smallest patch of a plan that has no patch. */
export const isOfNothing = (data: Payload, name: string, value: number): boolean =>
  value === outcomeNamed(data, name)?.ofNothing;

export const isGroup = (data: Payload, name: string): boolean => outcomeNamed(data, name).groupArea !== null;

/** The least and the most that these plans have in these columns. */
export function extentOf(slots: number[], plans: Plan[]): [number, number] {
  let low = Infinity;
  let high = -Infinity;
  for (const plan of plans) {
    for (const slot of slots) {
      low = Math.min(low, plan.values[slot]);
      high = Math.max(high, plan.values[slot]);
    }
  }
  return [low, high];
}

/** Its area in each zone of the forest that has any or, where areas are unknown, its stands. */
export function zonesOf(data: Payload, plan: Plan) {
  if (!data.reserveWord) return [];
  const zones = data.schedules.zones.map((zone, place) => ({ ...zone, size: plan.zones[place] }));
  const forested = zones.filter(({ size }, place) => size > 1e-9 && place !== NON_FOREST);
  const total = sum(forested, ({ size }) => size);
  return forested.map((zone) => ({ ...zone, share: zone.size / total }));
}
const NON_FOREST = 2; // as in ZONES, in zonation.schedules.schedule_table

export function describeSchedule({ schedules }: Payload, schedule: number): string {
  const classOf = (kind: string) => {
    const colouring = schedules.colourings.find((one) => one.kind === kind);
    return colouring?.classes[colouring.codes[schedule]].label;
  };
  const name = schedules.areNamed ? schedules.names[schedules.name[schedule]] : "";
  const kind = (!schedules.regime && classOf("periods")) || classOf("zones") || "";
  const repeats = name.toLowerCase().startsWith(kind.toLowerCase());
  return [name, !repeats && kind].filter(Boolean).join(" · ");
}

export enum Difference {
  None,
  ReserveInA,
  ReserveInB,
  Schedule,
  ReserveInBoth,
}

export function differenceOf(data: Payload, [a, b]: Pair, stand: number): Difference {
  const isInA = data.schedules.reserve[scheduleOf(data, a, stand)];
  const isInB = data.schedules.reserve[scheduleOf(data, b, stand)];
  if (a.genes[stand] === b.genes[stand]) return isInA ? Difference.ReserveInBoth : Difference.None;
  if (isInA === isInB) return Difference.Schedule;
  return isInA ? Difference.ReserveInA : Difference.ReserveInB;
}
