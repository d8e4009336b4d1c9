// Numbers and lists, as the page writes them.
import type { Calendar, Heading } from "./payload";

const upTo = (digits: number) => new Intl.NumberFormat("en-US", { maximumFractionDigits: digits });
const WHOLE = upTo(0);
const HUNDREDTHS = upTo(2);
const IN_FULL = new Intl.NumberFormat("en-US", { maximumSignificantDigits: 15 });
const TENTHS = new Intl.NumberFormat("en-US", { minimumFractionDigits: 1, maximumFractionDigits: 1 });

/** A size up to `noise` is rounding error. */
export function number(value: number, noise = 0): string {
  if (!Number.isFinite(value)) return "–";
  const size = Math.abs(value);
  if (size <= noise) return "0";
  if (size < 1) return String(+value.toPrecision(3));
  return (size < 1000 ? HUNDREDTHS : WHOLE).format(value);
}

/** For what someone has typed or set, which must not be rounded. */
export const inFull = (value: number): string => IN_FULL.format(value);

/** With as many digits as it takes to tell it from another, such as the limit that it breaks. */
export function beside(value: number, other: number, write = (one: number) => number(one)): string {
  if (value === other || write(value) !== write(other)) return write(value);
  let digits = 3;
  while (digits < 15 && value.toPrecision(digits) === other.toPrecision(digits)) digits++;
  return inFull(+value.toPrecision(digits));
}

/** One way to write all the figures of a column, so that their digits line up. */
export function writerFor(values: Iterable<number>, noise = 0): (value: number) => string {
  let largest = 0;
  for (const value of values) largest = Math.max(largest, Math.abs(value) || 0);
  if (largest < 10) return (value) => number(value, noise);
  const [format, least] = largest < 1000 ? [TENTHS, 0.05] : [WHOLE, 0.5];
  return (value) => (Number.isFinite(value) ? format.format(Math.abs(value) < least ? 0 : value) : "–");
}

export function short(value: number): string {
  const size = Math.abs(value);
  if (size >= 1e12) return value.toExponential(2);
  return size >= 1e6 ? `${+(value / 1e6).toPrecision(5)}M` : number(value);
}

export function signed(change: number, noise: number): string {
  return Math.abs(change) <= noise ? "same" : `${change > 0 ? "+" : "−"}${number(Math.abs(change))}`;
}

export const percent = (share: number): string => (Number.isNaN(share) ? "–" : `${(100 * share).toFixed(1)}%`);
export const withUnit = (text: string, unit: string): string => (unit === "%" ? `${text}%` : `${text} ${unit}`.trim());
export const titleOf = ({ label, unit }: Omit<Heading, "name">): string => (unit ? `${label} (${unit})` : label);
export const capital = (text: string): string => text.slice(0, 1).toUpperCase() + text.slice(1);
export const count = (size: number, noun: string): string => `${number(size)} ${noun}${size === 1 ? "" : "s"}`;

/** The first few, and a count of the rest. */
export function some(items: readonly string[], most = 8, between = ", "): string {
  const rest = items.length - most;
  return items.slice(0, most).join(between) + (rest > 0 ? ` and ${number(rest)} more` : "");
}

/** Each run of consecutive numbers, as its first and its last. */
export function runsOf(numbers: Iterable<number>): [number, number][] {
  const runs: [number, number][] = [];
  for (const one of [...new Set(numbers)].sort((a, b) => a - b)) {
    const last = runs.at(-1);
    if (last && last[1] === one - 1) last[1] = one;
    else runs.push([one, one]);
  }
  return runs;
}

/** Such as "periods 1 to 4, 9". */
export function periodsInWords(periods: number[]): string {
  const runs = runsOf(periods).map(([first, last]) =>
    [...new Set([first, last])].join(last > first + 1 ? " to " : ", "),
  );
  return `period${new Set(periods).size > 1 ? "s" : ""} ${runs.join(", ")}`;
}

export const isDated = (calendar: Calendar): boolean => Boolean(calendar.names.length || calendar.years);
export const periodName = (calendar: Calendar, period: number): string => calendar.names[period - 1] ?? String(period);

/** Period 0 is today. */
export function periodTitle(calendar: Calendar, period: number): string {
  if (!period) return "Today";
  return isDated(calendar) ? `Period ${period}: ${calendar.spans[period - 1]}` : `Period ${period}`;
}
