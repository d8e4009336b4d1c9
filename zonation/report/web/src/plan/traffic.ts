// The wood on a plan's roads.
import type { Roads } from "../payload";
import type { Plan } from "./plans";

export interface Stretch {
  segment: number;
  /** The period in which it is built, from 1. It is 0 for a road that exists. */
  builtIn: number;
  volume: number;
}

/** The roads that are there by the end of a period, with their wood in it. With no period, the whole horizon's. */
export function stretchesOf(roads: Roads, { traffic }: Plan, period: number | null): Stretch[] {
  const found = new Map<number, Stretch>();
  roads.isBuilt.forEach((isBuilt, segment) => {
    if (isBuilt) found.set(segment, { segment, builtIn: 0, volume: 0 });
  });
  for (let i = 0; i < traffic.length && traffic[i + 1] <= (period ?? Infinity); i += 3) {
    const stretch = found.get(traffic[i]) ?? { segment: traffic[i], builtIn: traffic[i + 1], volume: 0 };
    if (period === null || traffic[i + 1] === period) stretch.volume += traffic[i + 2];
    found.set(stretch.segment, stretch);
  }
  return [...found.values()];
}

/** The most that any segment carries in one period. */
export function heaviestOf({ traffic }: Plan): number {
  let most = 0;
  for (let i = 2; i < traffic.length; i += 3) most = Math.max(most, traffic[i]);
  return most;
}
