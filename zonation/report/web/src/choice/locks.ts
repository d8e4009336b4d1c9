// Stands that the live page holds to the reserve, a regime or a schedule.
import type { Payload, StandLock } from "../payload";
import { describeSchedule, type Plan, scheduleOf, schedulesOf } from "../plan/plans";

const MOST_SCHEDULES_OFFERED = 60;

/** `code` is a place among the names of the regimes or of the schedules. */
export interface Target {
  kind: "reserve" | "regime" | "schedule";
  code: number;
}
export interface Lock extends Target {
  stands: number[];
}
const RESERVE: Target = { kind: "reserve", code: 1 };

function fits({ schedules }: Payload, { kind, code }: Target, schedule: number): boolean {
  const codes = kind === "reserve" ? schedules.reserve : kind === "regime" ? schedules.regime : schedules.name;
  return codes?.[schedule] === code;
}

const allowedFor = (data: Payload, stand: number): number[] =>
  schedulesOf(data, stand).filter((schedule) => data.schedules.allowed[schedule]);

export const mayTake = (data: Payload, target: Target, stand: number): boolean =>
  Boolean(data.stands.forested[stand]) && allowedFor(data, stand).some((schedule) => fits(data, target, schedule));

export const keepsLocks = (data: Payload, locks: Lock[], plan: Plan): boolean =>
  locks.every((lock) => lock.stands.every((stand) => fits(data, lock, scheduleOf(data, plan, stand))));

export const standsOffLock = (data: Payload, locks: Lock[], plan: Plan): number[] =>
  locks.flatMap((lock) => lock.stands.filter((stand) => !fits(data, lock, scheduleOf(data, plan, stand))));

export function unlocked(locks: Lock[], stands: number[]): Lock[] {
  const freed = new Set(stands);
  const left = locks.map((lock) => ({ ...lock, stands: lock.stands.filter((stand) => !freed.has(stand)) }));
  return left.filter((lock) => lock.stands.length);
}

/** A stand has one lock at most, and one that may not take this keeps what it had. */
export function locked(data: Payload, locks: Lock[], { kind, code }: Target, stands: number[]): Lock[] {
  const able = stands.filter((stand) => mayTake(data, { kind, code }, stand));
  if (!able.length) return locks;
  const others = unlocked(locks, able);
  const same = others.find((lock) => lock.kind === kind && lock.code === code);
  const joined = { kind, code, stands: [...(same?.stands ?? []), ...able].sort((a, b) => a - b) };
  return [...others.filter((lock) => lock !== same), joined];
}

/** What some of these stands may take. Where the schedules are many, only those that all of them have. */
export function offersFor(data: Payload, stands: number[]): Target[] {
  const { reserve, regime, name } = data.schedules;
  const regimes = new Set<number>();
  const takers = new Map<number, number>();
  let hasReserve = false;
  for (const schedule of stands.flatMap((stand) => allowedFor(data, stand))) {
    if (reserve[schedule]) {
      hasReserve = true;
      continue;
    }
    if (regime) regimes.add(regime[schedule]);
    takers.set(name[schedule], (takers.get(name[schedule]) ?? 0) + 1);
  }
  const isFew = takers.size <= MOST_SCHEDULES_OFFERED;
  const names = [...takers.keys()].filter((code) => isFew || takers.get(code) === stands.length);
  const targets = (kind: Target["kind"], codes: number[]) =>
    codes.sort((a, b) => a - b).map((code) => ({ kind, code }));
  return [...(hasReserve ? [RESERVE] : []), ...targets("regime", [...regimes]), ...targets("schedule", names)];
}

export function targetLabel(data: Payload, { kind, code }: Target): string {
  const { schedules } = data;
  if (kind === "reserve") return "Reserve";
  if (kind === "regime") return `The regime ${schedules.regimes[code]}`;
  if (schedules.areNamed) return schedules.names[code].replace(/^\d+$/, "Schedule $&");
  const example = schedules.name.findIndex((own, schedule) => own === code && schedules.csvPeriod[schedule] > 0);
  return describeSchedule(data, example);
}

/** By name, for the address: codes change when the front is made again. */
export function targetName({ schedules }: Payload, { kind, code }: Target): string {
  return kind === "reserve" ? kind : `${kind}.${(kind === "regime" ? schedules.regimes : schedules.names)[code]}`;
}

export function targetNamed({ schedules }: Payload, text: string): Target | null {
  if (text === "reserve") return RESERVE;
  const [, kind, name] = text.match(/^(regime|schedule)\.(.*)$/s) ?? [];
  const code = (kind === "regime" ? schedules.regimes : schedules.names).indexOf(name);
  return code < 0 ? null : { kind: kind as Target["kind"], code };
}

export function lockForServer({ stands, schedules }: Payload, lock: Lock): StandLock {
  const sent = { stands: lock.stands.map((stand) => stands.ids[stand]), to: null, schedule: null, regime: null };
  if (lock.kind === "reserve") return { ...sent, to: "reserve" };
  if (lock.kind === "regime") return { ...sent, regime: schedules.regimes[lock.code] };
  const name = schedules.names[lock.code];
  return schedules.areNamed ? { ...sent, schedule: name } : { ...sent, to: Number(name) };
}

export function nameFromServer({ to, schedule, regime }: StandLock): string {
  if (to === "reserve") return to;
  return regime === null ? `schedule.${schedule ?? to}` : `regime.${regime}`;
}
