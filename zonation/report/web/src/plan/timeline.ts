// A plan through time: what is done when, and how old the stands then are. Period 0 is today.
import { range } from "d3-array";
import type { Key, Payload } from "../payload";
import { type Plan, scheduleOf, workedArea } from "./plans";

export const NO_EVENT = -1;

export const eventsOf = ({ schedules: { events } }: Payload, schedule: number): number[] =>
  range(events.start[schedule], events.start[schedule + 1]);

export const amountsOf = ({ schedules: { events } }: Payload, event: number): number[] =>
  events.headings.map((_, place) => (event === NO_EVENT ? 0 : events.amounts[place * events.period.length + event]));

export function eventIn({ schedules: { events } }: Payload, schedule: number, period: number): number {
  for (let event = events.start[schedule]; event < events.start[schedule + 1]; event++) {
    if (events.period[event] === period - 1) return event;
  }
  return NO_EVENT;
}

/** A place among the actions, which is 0 for none. */
export function actionIn(data: Payload, schedule: number, period: number): number {
  const event = eventIn(data, schedule, period);
  return event === NO_EVENT ? 0 : data.schedules.events.action[event];
}

const timeOf = ({ calendar }: Payload, period: number): number => (period ? calendar.midpoints[period - 1] : 0);

/** At the period's midpoint, after its cuts. */
export function ageAt(data: Payload, stand: number, schedule: number, period: number): number {
  const { events, delay } = data.schedules;
  let born = -(data.stands.age?.[stand] ?? Number.NaN);
  for (let event = events.start[schedule]; event < events.start[schedule + 1]; event++) {
    if (events.period[event] >= period) break;
    if (events.actions[events.action[event]].isFinal) {
      born = data.calendar.midpoints[events.period[event]] + (delay?.[schedule] ?? 0);
    }
  }
  return Math.max(timeOf(data, period) - born, 0);
}

export const ageClassOf = ({ stands, palette }: Payload, age: number): number =>
  Math.min(Math.floor(age / stands.ageWidth + 1e-9), palette.ages.length - 1);

export function ageKeys({ stands: { ageWidth }, palette: { ages } }: Payload): Key[] {
  return ages.map((colour, place) => {
    const from = place * ageWidth;
    return { label: place + 1 < ages.length ? `${from}–${from + ageWidth - 1}` : `${from}+ years`, colour };
  });
}

/** Areas, by period and age class. */
export function ageClasses(data: Payload, plan: Plan): number[][] {
  const { age, area, forested } = data.stands;
  const areas = range(data.calendar.periods + 1).map(() => data.palette.ages.map(() => 0));
  for (let stand = 0; age && stand < age.length; stand++) {
    if (!forested[stand] || Number.isNaN(age[stand])) continue;
    const schedule = scheduleOf(data, plan, stand);
    const worked = workedArea(data, stand);
    const rest = area[stand] - worked;
    for (let period = 0; period < areas.length; period++) {
      areas[period][ageClassOf(data, ageAt(data, stand, schedule, period))] += worked;
      if (rest) areas[period][ageClassOf(data, age[stand] + timeOf(data, period))] += rest;
    }
  }
  return areas;
}
