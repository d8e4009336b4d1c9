// What is drawn over the stands: the core, the roads, the reserve's tree and broken spatial rules, where the problem has them.
import type { LegendKey } from "../parts";
import type { Payload } from "../payload";
import { isInShares, type Plan, scheduleOf } from "../plan/plans";
import { number } from "../words";
import type { CoreMark } from "./core";
import type { RoadMark } from "./roads";

export interface Marks {
  /** Pairs of stands, one after another. */
  tree: number[];
  clashes: number[];
  oversized: number[];
  core: CoreMark | null;
  roads: RoadMark | null;
}
export const NO_MARKS: Marks = { tree: [], clashes: [], oversized: [], core: null, roads: null };

export const hasTree = (data: Payload): boolean => data.plans.links.length > 0;

function treeOf(data: Payload, plan: Plan): number[] {
  const tree: number[] = [];
  let link = 0;
  for (let stand = 0; link < plan.links.length && stand < plan.genes.length; stand++) {
    if (!data.stands.forested[stand] || !data.schedules.reserve[scheduleOf(data, plan, stand)]) continue;
    if (plan.links[link] !== stand) tree.push(stand, plan.links[link]);
    link++;
  }
  return tree;
}

function clashesOf(data: Payload, plan: Plan): number[] {
  const { pairs } = data.stands;
  const found: number[] = [];
  if (!pairs || !data.schedules.clashes || isInShares(data)) return found;
  const { pattern, windows, words } = data.schedules.clashes;
  for (let i = 0; i < pairs.length; i += 2) {
    const first = 2 * words * pattern[scheduleOf(data, plan, pairs[i])];
    const second = 2 * words * pattern[scheduleOf(data, plan, pairs[i + 1])] + words;
    let shared = 0;
    for (let word = 0; word < words; word++) shared |= windows[first + word] & windows[second + word];
    if (shared) found.push(pairs[i], pairs[i + 1]);
  }
  return found;
}

export const marksOf = (data: Payload, plan: Plan, showsTree: boolean): Marks => ({
  ...NO_MARKS,
  tree: showsTree ? treeOf(data, plan) : [],
  clashes: clashesOf(data, plan),
  oversized: plan.oversized,
});

export function keysOf({ palette, scoring }: Payload, { tree, clashes, oversized, core, roads }: Marks): LegendKey[] {
  const labelOf = (name: string) => scoring.outcomes.find((outcome) => outcome.name === name)?.label ?? name;
  const keys: LegendKey[] = [...(roads?.keys ?? [])];
  if (core) keys.push({ label: core.label, colour: palette.core });
  if (tree.length) keys.push({ label: labelOf("reserve_mst"), colour: palette.ink, shape: "line" });
  if (clashes.length) {
    keys.push({
      label: `${labelOf("adjacency")} (${number(clashes.length / 2)})`,
      colour: palette.conflict,
      shape: "line",
    });
  }
  if (oversized.length) keys.push({ label: "In an opening over the limit", colour: palette.conflict, shape: "ring" });
  return keys;
}
