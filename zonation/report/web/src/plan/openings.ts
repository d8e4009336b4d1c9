// The openings that a plan makes, as the column `opening` of actions.csv has them.
import { max, sum } from "d3-array";
import type { Payload, Term } from "../payload";
import { number, withUnit } from "../words";
import { type Plan, scheduleOf, workedArea } from "./plans";

const CLASS_EDGES = [1, 2, 5, 10, 20, 40, 100, 250, 1000];
const TOLERANCE = 1e-6; // sums of areas that are equal on paper count as equal
const LONG_AGO = -1;

export interface Opening {
  /** With the neighbours that haven't greened up. */
  size: number;
  /** What is newly cut in it. */
  cut: number;
}

/** Each group of open neighbours, once for each period in which a new cut is part of it. */
export function openingsOf(data: Payload, plan: Plan): Opening[] {
  const { area, cutover, pairs } = data.stands;
  const lastCut = new Int16Array(area.length).fill(LONG_AGO);
  const isOpen = new Uint8Array(area.length);
  const leader = new Int32Array(area.length);
  const leaderOf = (stand: number) => {
    let at = stand;
    while (leader[at] !== at) {
      leader[at] = leader[leader[at]];
      at = leader[at];
    }
    return at;
  };
  const openings: Opening[] = [];
  cutsByPeriod(data, plan).forEach((cuts, period) => {
    if (!pairs || !cuts.length) return;
    for (const stand of cuts) lastCut[stand] = period;
    for (let stand = 0; stand < area.length; stand++) {
      isOpen[stand] = Number(lastCut[stand] >= data.calendar.stillOpen[period] || (cutover?.[stand] ?? 0) > period);
      leader[stand] = stand;
    }
    for (let i = 0; i < pairs.length; i += 2) {
      if (isOpen[pairs[i]] && isOpen[pairs[i + 1]]) leader[leaderOf(pairs[i])] = leaderOf(pairs[i + 1]);
    }
    const groups = new Array<Opening | undefined>(area.length);
    for (const stand of cuts) {
      let opening = groups[leaderOf(stand)];
      if (!opening) {
        opening = { size: 0, cut: 0 };
        groups[leaderOf(stand)] = opening;
        openings.push(opening);
      }
      opening.cut += workedArea(data, stand);
    }
    for (let stand = 0; stand < area.length; stand++) {
      const opening = isOpen[stand] && groups[leaderOf(stand)];
      if (opening) opening.size += area[stand];
    }
  });
  return openings;
}

function cutsByPeriod(data: Payload, plan: Plan): number[][] {
  const { events } = data.schedules;
  const cuts = data.calendar.spans.map((): number[] => []);
  for (let stand = 0; stand < data.stands.ids.length; stand++) {
    const schedule = scheduleOf(data, plan, stand);
    for (let event = events.start[schedule]; event < events.start[schedule + 1]; event++) {
      if (events.opens[event]) cuts[events.period[event]].push(stand);
    }
  }
  return cuts;
}

/** For the opening limit, whose own outcome is a sum of excesses and tells a reader little. Otherwise null. */
export function largestInWords(data: Payload, plan: Plan, { name }: Term): string | null {
  if (name !== "opening_excess") return null;
  return withUnit(number(max(openingsOf(data, plan), ({ size }) => size) ?? 0), data.areaUnit);
}

export interface SizeClass {
  label: string;
  openings: number;
  cut: number;
}

/** Up to the class of the largest. An opening limit ends a class, so that what exceeds it stands apart. */
export function sizeClasses(openings: Opening[], limit: number | null): SizeClass[] {
  const edges = [0, ...CLASS_EDGES.filter((edge) => edge < (limit ?? Infinity)), ...(limit ? [limit] : []), Infinity];
  const largest = max(openings, ({ size }) => size) ?? 0;
  return edges.flatMap((low, place) => {
    if (place && largest <= low + TOLERANCE) return [];
    const high = edges[place + 1];
    const own = openings.filter(({ size }) => (!place || size > low + TOLERANCE) && size <= high + TOLERANCE);
    const between = place ? `${number(low)} to ${number(high)}` : `Up to ${number(high)}`;
    const label = high === Infinity ? `Over ${number(low)}` : between;
    return [{ label, openings: own.length, cut: sum(own, ({ cut }) => cut) }];
  });
}
