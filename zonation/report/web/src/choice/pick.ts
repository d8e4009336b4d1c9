// Which plan the weights or aims, and the limits, choose, by the rule of `zonation pick`.
import type { Front, Quantity, Term } from "../payload";
import { extentOf, type Plan } from "../plan/plans";
import { penaltyOf } from "../plan/scoring";
import { inFull, number, titleOf, withUnit } from "../words";

export interface Limit {
  quantity: Quantity;
  side: "min" | "max";
  bound: number;
}

/** One period and side of an aim. The value in the slot, times `sign`, should be `bound` or less. */
interface Level {
  slot: number;
  sign: number;
  span: number;
  bound: number;
}

export interface Aim {
  quantity: Quantity;
  value: number;
  levels: Level[];
}

/** Sums in another order may differ slightly, so a limit forgives that much. */
const slackOf = (front: Front, bound: number, slot: number): number =>
  Math.max(front.tolerance * Math.abs(bound), front.rounding[slot]);

export const meets = (front: Front, { quantity, side, bound }: Limit, plan: Plan): boolean =>
  quantity.slots.every(
    (slot) => (plan.values[slot] - bound) * (side === "min" ? -1 : 1) <= slackOf(front, bound, slot),
  );

/** Misses are measured against each column's range over the front's own plans. */
export function aimAt(front: Front, quantity: Quantity, value: number, own: Plan[]): Aim {
  const { slots, way } = quantity;
  const levels = slots.flatMap((slot) => {
    const [low, high] = extentOf([slot], own);
    const span = high - low > slackOf(front, value, slot) ? high - low : Math.abs(value) || 1;
    const leeway = way ? 0 : front.near * Math.abs(value);
    return (way ? [-way] : [1, -1]).map((sign) => ({ slot, sign, span, bound: sign * value + leeway }));
  });
  return { quantity, value, levels };
}

const excessOf = ({ slot, sign, bound }: Level, plan: Plan): number => sign * plan.values[slot] - bound;
const isMet = (front: Front, level: Level, plan: Plan): boolean =>
  excessOf(level, plan) <= slackOf(front, level.bound, level.slot);

/** An outcome with periods is judged by its worst. */
export function verdictOnAim(front: Front, { levels }: Aim, plan: Plan): { achieved: number; isMet: boolean } {
  const worst = levels.reduce((a, b) => (excessOf(a, plan) >= excessOf(b, plan) ? a : b));
  return { achieved: plan.values[worst.slot], isMet: isMet(front, worst, plan) };
}

/** Wierzbicki's function, which is lower the nearer a plan is to the aims. */
function achievement(front: Front, levels: Level[], plan: Plan): number {
  if (!levels.length) return 0;
  const misses = levels.map((level) => excessOf(level, plan) / level.span);
  const mean = misses.reduce((a, b) => a + b) / levels.length;
  const fallsShort = !levels.every((level) => isMet(front, level, plan));
  return Math.max(...misses) + front.augmentation * mean + Number(fallsShort);
}

/** The nearest to the aims, then the one with the lowest penalty, then the first. */
export function bestOf(front: Front, plans: Plan[], terms: Term[], aims: Aim[]): Plan | null {
  const levels = aims.flatMap((aim) => aim.levels);
  let best: Plan | null = null;
  let nearest = Infinity;
  let least = Infinity;
  for (const plan of plans) {
    const distance = achievement(front, levels, plan);
    const penalty = penaltyOf(terms, plan);
    if (best && (distance > nearest || (distance === nearest && penalty >= least))) continue;
    best = plan;
    nearest = distance;
    least = penalty;
  }
  return best;
}

export const WAYS: Record<number, string> = { 1: "at least", 0: "about", [-1]: "at most" };

function demand({ label, unit, slots }: Quantity, way: number, value: number): string {
  return `${label} ${WAYS[way]} ${withUnit(inFull(value), unit)}${slots.length > 1 ? " in each period" : ""}`;
}
export const limitInWords = ({ quantity, side, bound }: Limit): string =>
  demand(quantity, side === "min" ? 1 : -1, bound);
export const aimInWords = ({ quantity, value }: Aim): string => demand(quantity, quantity.way, value);

/** As `--require` takes it. */
export const requirementOf = ({ quantity, side, bound }: Limit): string =>
  `${quantity.name}${side === "min" ? ">=" : "<="}${bound}`;

export function whyNoPlan(front: Front, limits: Limit[], plans: Plan[]): string {
  const span = ({ quantity }: Limit, among: Plan[]) => {
    const [low, high] = extentOf(quantity.slots, among);
    return `${titleOf(quantity)} runs from ${number(low)} to ${number(high)}.`;
  };
  const hopeless = limits.filter((limit) => !plans.some((plan) => meets(front, limit, plan)));
  if (hopeless.length) return `No plan meets the limits. ${hopeless.map((limit) => span(limit, plans)).join(" ")}`;
  const nearest = limits.flatMap((limit) => {
    const among = plans.filter((plan) => limits.every((other) => other === limit || meets(front, other, plan)));
    return among.length ? [`Within the other limits, ${span(limit, among)}`] : [];
  });
  return `No plan meets all the limits together. ${nearest.join(" ")}`;
}
