// The ways in which the map colours stands.
import { range } from "d3-array";
import type { Colouring, Key, Payload } from "../payload";
import { differenceOf, isInShares, type Pair, type Plan, scheduleOf } from "../plan/plans";
import { actionIn, ageAt, ageClassOf, ageKeys } from "../plan/timeline";
import { capital, count } from "../words";

export const PIN_COLOURS = ["#12395b", "#d55e00"];
const PALE = "#f4f6f8";
const NON_FOREST = { label: "Non-forest", colour: "#cfcac0" };
const MOST_STEPS_LISTED = 20;

export interface Paint {
  /** For each stand, a place among the classes. */
  codes: Uint8Array;
  classes: Key[];
  keys: Key[];
  isNumbered?: (code: number) => boolean;
}

export function modesOf(data: Payload): [string, string][] {
  const modes = data.schedules.colourings.map(({ kind, title }): [string, string] => [kind, title]);
  if (hasTime(data)) modes.push(["time", "Cuts and ages in a period"]);
  if (data.reserveWord && (data.front || data.onePlan?.frequency))
    modes.push(["frequency", `How often ${data.reserveWord}`]);
  if (data.front) modes.push(["difference", "A against B"]);
  return modes;
}

export const hasTime = (data: Payload): boolean =>
  data.calendar.periods > 0 && data.schedules.events.areKnown && !isInShares(data);

function usedBy(codes: Uint8Array): Uint8Array {
  const isUsed = new Uint8Array(256);
  for (let stand = 0; stand < codes.length; stand++) isUsed[codes[stand]] = 1;
  return isUsed;
}

/** Of the forested stands. The legend has the classes that `lists` picks, or else those that some stand has. */
function painted(
  data: Payload,
  classes: Key[],
  codeOf: (stand: number) => number,
  lists = (_: number) => false,
): Paint {
  const { forested } = data.stands;
  const codes = new Uint8Array(forested.length);
  for (let stand = 0; stand < codes.length; stand++) codes[stand] = forested[stand] ? codeOf(stand) : classes.length;
  const isUsed = usedBy(codes);
  const all = [...classes, NON_FOREST];
  return { codes, classes: all, keys: all.filter((_, code) => isUsed[code] || lists(code)) };
}

const blank = (data: Payload, why: string): Paint => painted(data, [{ label: why, colour: PALE }], () => 0);

export function bySchedule(data: Payload, plan: Plan, colouring: Colouring): Paint {
  const { classes, ramp, numbered } = colouring;
  const codes = new Uint8Array(data.stands.ids.length);
  for (let stand = 0; stand < codes.length; stand++) codes[stand] = colouring.codes[scheduleOf(data, plan, stand)];
  const isUsed = usedBy(codes);
  const last = ramp.findLast((code) => isUsed[code]) ?? 0;
  const every = Math.ceil(last / MOST_STEPS_LISTED);
  const isListed = (code: number) =>
    ramp.includes(code) ? code <= last && (code === ramp[0] || code % every === 0) : isUsed[code];
  const keys = classes.filter((_, code) => isListed(code));
  return { codes, classes, keys, isNumbered: numbered ? (code) => ramp.includes(code) : undefined };
}

function inPeriod(data: Payload, plan: Plan, period: number): Paint {
  const { actions } = data.schedules.events;
  const ages = data.stands.age ? ageKeys(data) : [];
  const rest = { label: data.stands.age ? "Age unknown" : "Nothing is done", colour: PALE };
  const codeOf = (stand: number) => {
    const schedule = scheduleOf(data, plan, stand);
    const action = actionIn(data, schedule, period);
    if (action) return action;
    const age = ageAt(data, stand, schedule, period);
    return actions.length + (Number.isNaN(age) ? ages.length : ageClassOf(data, age));
  };
  const isAge = (code: number) => code >= actions.length && code < actions.length + ages.length;
  return painted(data, [...actions, ...ages, rest], codeOf, isAge);
}

/** The share of these plans in which each stand is reserve. */
function frequencyOf(data: Payload, plans: Plan[]): Float64Array {
  const { first, reserve } = data.schedules;
  const counts = new Float64Array(data.stands.ids.length);
  for (const { genes } of plans) {
    for (let stand = 0; stand < counts.length; stand++) counts[stand] += reserve[first[stand] + genes[stand]];
  }
  return counts.map((count) => count / (plans.length || 1));
}

function byFrequency(data: Payload, shares: Float64Array, among: string): Paint {
  const steps = data.palette.frequency.length - 1;
  const classes = data.palette.frequency.map((colour, step) => ({ label: `${(100 * step) / steps}%`, colour }));
  classes[steps].label += ` of ${among}`;
  const paint = painted(data, classes, (stand) => Math.round(steps * shares[stand]));
  const quarters = range(0, steps + 1, steps / 4).map((step) => classes[step]);
  return { ...paint, keys: [...quarters, ...paint.keys.filter((key) => key === NON_FOREST)] };
}

function byDifference(data: Payload, pair: Pair): Paint {
  const word = capital(data.reserveWord ?? "reserve");
  const classes = [
    { label: "The same schedule in both", colour: PALE },
    { label: `${word} only in A`, colour: PIN_COLOURS[0] },
    { label: `${word} only in B`, colour: PIN_COLOURS[1] },
    { label: "Different schedules", colour: "#f5dc8a" },
    { label: `${word} in both`, colour: "#9cc3de" },
  ];
  const lists = (code: number) => Boolean(data.reserveWord) && code < classes.length;
  return painted(data, classes, (stand) => differenceOf(data, pair, stand), lists);
}

/** A mode is given only what it shows, so that nothing else makes it paint again. */
export function paintOf(
  data: Payload,
  mode: string,
  plan: Plan | null,
  period: number,
  inView: Plan[] | null,
  pair: Pair | null,
): Paint {
  if (inView) {
    const among = data.front ? `the ${count(inView.length, "plan")} in view` : "the runs";
    return byFrequency(data, data.onePlan?.frequency ?? frequencyOf(data, inView), among);
  }
  if (mode === "difference")
    return pair ? byDifference(data, pair) : blank(data, "Pin a plan at the top of the page, then choose another");
  if (!plan) return blank(data, "No plan is chosen");
  if (mode === "time") return inPeriod(data, plan, period);
  const colouring = data.schedules.colourings.find(({ kind }) => kind === mode);
  return colouring ? bySchedule(data, plan, colouring) : blank(data, "Forest");
}
