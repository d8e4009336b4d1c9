// A plan against the problem's goals and rules, as zonation.model.terms has it.
import { range } from "d3-array";
import type { Payload, Rule, Term } from "../payload";
import { beside, periodsInWords, some, withUnit } from "../words";
import { largestInWords } from "./openings";
import { isInShares, outcomeNamed, type Plan, scheduleOf } from "./plans";

/** Stands are cut whole, so a plan seldom lies exactly on a limit. */
export const BINDS_WITHIN = 0.01;

/** A flow holds one period to a share of another. */
export const targetOf = (term: Term, plan: Plan): number =>
  term.target + (term.factor ? term.factor * plan.values[term.base] : 0);

export function amountOf(term: Term, plan: Plan): number {
  const miss = plan.values[term.slot] - targetOf(term, plan);
  const size = Math.abs(miss);
  return (miss < 0 ? term.under : term.over) * Number(size > term.slack) * (term.power === 2 ? size * size : size);
}

/** In order, as Python adds them, so that both break near ties alike. */
export const penaltyOf = (terms: Term[], plan: Plan): number =>
  terms.reduce((total, term) => total + amountOf(term, plan), 0);

/** The goals under these weights, which go with `scoring.weights`. */
export function weighed({ scoring }: Payload, weights: number[]): Term[] {
  const sides = new Map<string, Partial<Term>>();
  scoring.weights.forEach(({ goal, sides: own }, place) => {
    sides.set(goal, { ...sides.get(goal), ...Object.fromEntries(own.map((side) => [side, weights[place]])) });
  });
  return scoring.goals.map((term) => ({ ...term, ...sides.get(term.name) }));
}

export const isWeighted = (term: Term): boolean => Boolean(term.under || term.over);

/** Counted from 1, or 0 for an outcome that is one number. */
function periodOf(data: Payload, { name, slot }: Term): number {
  const { slots } = outcomeNamed(data, name);
  return slots.length > 1 ? slot - slots[0] + 1 : 0;
}

/** Such as " in periods 1 to 4", or nothing for outcomes that are one number. */
export function whenOf(data: Payload, terms: Term[]): string {
  const periods = terms.map((term) => periodOf(data, term)).filter(Boolean);
  return periods.length ? ` in ${periodsInWords(periods)}` : "";
}

/** How far a plan is within a limit, as a share of it. */
export function roomOf(term: Term, plan: Plan): number {
  const bound = targetOf(term, plan);
  const value = plan.values[term.slot];
  return (term.under ? value - bound : bound - value) / (Math.max(Math.abs(bound), Math.abs(value)) || 1);
}

export interface Verdict {
  rule: Rule;
  /** An LP leaves some outcomes unmeasured. */
  isKnown: boolean;
  isBroken: boolean;
  missed: Term[];
  barred: number[];
}

export function verdictsOn(data: Payload, plan: Plan): Verdict[] {
  return data.scoring.rules.map((rule) => {
    const missed = rule.terms.filter((term) => amountOf(term, plan) > 0);
    const barred = rule.terms.length || isInShares(data) ? [] : barredStands(data, plan);
    const isKnown = rule.terms.every(({ slot }) => !Number.isNaN(plan.values[slot]));
    return { rule, isKnown, isBroken: missed.length + barred.length > 0, missed, barred };
  });
}

export const barredStands = (data: Payload, plan: Plan): number[] =>
  range(data.stands.ids.length).filter(
    (stand) => data.stands.forested[stand] && !data.schedules.allowed[scheduleOf(data, plan, stand)],
  );

export function breachInWords(data: Payload, plan: Plan, { rule, missed, barred }: Verdict): string {
  const misses = missed.map((term) => {
    const largest = rule.isBan && largestInWords(data, plan, term);
    if (largest) return `The largest opening is ${largest}`;
    const { label, unit } = data.scoring.columns[term.slot];
    const value = plan.values[term.slot];
    const bound = targetOf(term, plan);
    const against = `${term.under ? "at least" : "at most"} ${beside(bound, value)}`;
    return `${label} is ${withUnit(beside(value, bound), unit)}, against ${against}`;
  });
  const stands = barred.map((stand) => data.stands.ids[stand]);
  const where = stands.length ? `See stand ${some(stands)}` : some(misses, 3, "; ");
  return `This plan breaks the rule “${rule.text}”. ${where}.`;
}
