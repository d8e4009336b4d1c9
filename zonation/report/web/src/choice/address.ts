// A choice as the part of the address after #, such as `weight.npv=2&min.reserve_area=250`, and back.
import { range } from "d3-array";
import type { Payload, Wanted } from "../payload";
import type { Plan } from "../plan/plans";
import { runsOf } from "../words";
import { BOXES, type Choice, METHODS, noChoice } from "./choice";
import type { Answer } from "./interview";
import { locked, mayTake, nameFromServer, targetName, targetNamed } from "./locks";

type Entry = [string, string];
const ANSWERS = new Map<string, Answer["better"]>([
  ["a", 0],
  ["b", 1],
  ["neither", null],
]);

/** Stands go by runs of their places, since a loop may hold thousands. `stands` says which forest they count through. */
const writeStands = (stands: number[]): string =>
  runsOf(stands)
    .map(([first, last]) => (first === last ? `${first}` : `${first}-${last}`))
    .join("_");

function readStands(text: string, count: number): number[] {
  const stands = new Set<number>();
  for (const run of text.split("_")) {
    const [first, last = first] = run.split("-").map(Number);
    if (Number.isInteger(first)) for (const stand of range(first, Math.min(last + 1, count))) stands.add(stand);
  }
  return [...stands];
}

export function addressOf(data: Payload, choice: Choice): string {
  const entries: Entry[] = choice.method === "weights" ? [] : [["by", choice.method]];
  data.scoring.weights.forEach(({ key, value }, place) => {
    if (choice.weights[place] !== value) entries.push([`weight.${key}`, String(choice.weights[place])]);
  });
  data.front?.quantities.forEach(({ name }, place) => {
    for (const box of BOXES) if (choice[box][place].trim()) entries.push([`${box}.${name}`, choice[box][place]]);
  });
  if (choice.locks.length) entries.push(["stands", data.stands.key]);
  for (const lock of choice.locks) entries.push([`lock.${targetName(data, lock)}`, writeStands(lock.stands)]);
  for (const { pair, better } of choice.answers) {
    entries.push(["answer", `${pair[0].key}-${pair[1].key}-${better === null ? "neither" : "ab"[better]}`]);
  }
  if (choice.hasStopped) entries.push(["stopped", "yes"]);
  for (const [name, plan] of Object.entries({ plan: choice.byHand, a: choice.pins[0], b: choice.pins[1] })) {
    if (plan) entries.push([name, plan.key]);
  }
  return new URLSearchParams(entries).toString();
}

export interface Restored {
  choice: Choice;
  /** What this page has no place for, as it belongs to another front. */
  lost: string[];
}

export function readAddress(data: Payload, plans: Plan[], address: string): Restored {
  const given = new URLSearchParams(address);
  const choice = noChoice(data);
  const lost = new Set<string>();
  const planAt = (key: string | null | undefined, what: string) => {
    const plan = plans.find((one) => one.key === key) ?? null;
    if (key && !plan) lost.add(what);
    return plan;
  };
  choice.method = METHODS.find((method) => method === given.get("by")) ?? "weights";
  choice.hasStopped = given.has("stopped");
  choice.byHand = planAt(given.get("plan"), "the plan chosen by hand");
  choice.pins = [planAt(given.get("a"), "pin A"), planAt(given.get("b"), "pin B")];
  for (const answer of given.getAll("answer")) {
    const [first, second, word] = answer.split("-");
    const a = planAt(first, "some answers");
    const b = planAt(second, "some answers");
    const better = ANSWERS.get(word);
    if (a && b && better !== undefined) choice.answers.push({ pair: [a, b], better });
  }
  for (const [key, text] of given) {
    const [, kind, name] = key.match(/^(weight|min|max|aim|lock)\.(.*)$/s) ?? [];
    const box = BOXES.find((one) => one === kind);
    if (kind === "weight") {
      const place = data.scoring.weights.findIndex((weight) => weight.key === name);
      if (place >= 0 && text && Number(text) >= 0 && Number(text) < 1e100) choice.weights[place] = Number(text);
      else lost.add(`the weight of ${name}`);
    } else if (box) {
      const place = data.front?.quantities.findIndex((quantity) => quantity.name === name) ?? -1;
      if (place >= 0) choice[box] = choice[box].with(place, text);
      else lost.add(`the ${box === "aim" ? "aim for" : "limit on"} ${name}`);
    } else if (kind === "lock") {
      const target = data.isLive && given.get("stands") === data.stands.key && targetNamed(data, name);
      const stands = readStands(text, data.stands.ids.length);
      if (target) choice.locks = locked(data, choice.locks, target, stands);
      if (!target || !stands.every((stand) => mayTake(data, target, stand))) lost.add("some locks");
    }
  }
  return { choice, lost: [...lost] };
}

/** The settings that a plan was kept under. They go by names too, and may be an earlier front's. */
export function readWanted(data: Payload, wanted: Wanted): Restored {
  const places = new Map(wanted.locks.length ? data.stands.ids.map((id, stand) => [id, stand]) : []);
  const entries: Entry[] = [
    ["by", Object.keys(wanted.aim).length ? "aims" : "weights"],
    ["stands", data.stands.key],
    ...Object.entries(wanted.weights).map(([key, weight]): Entry => [`weight.${key}`, String(weight)]),
    ...Object.entries(wanted.aim).map(([name, value]): Entry => [`aim.${name}`, String(value)]),
    ...wanted.require.map((text): Entry => {
      const [, name, sign, bound] = text.match(/^(.*)([<>])=(.*)$/s) ?? [];
      return [`${sign === ">" ? "min" : "max"}.${name}`, bound];
    }),
    ...wanted.locks.map((lock): Entry => {
      return [`lock.${nameFromServer(lock)}`, writeStands(lock.stands.flatMap((id) => places.get(id) ?? []))];
    }),
  ];
  return readAddress(data, [], new URLSearchParams(entries).toString());
}
