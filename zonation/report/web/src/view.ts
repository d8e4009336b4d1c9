// What follows from the state: which plan is shown, why, and what is to be said of it.
import type { Choice } from "./choice/choice";
import { type Answer, type Conclusion, forSliders, Interview } from "./choice/interview";
import { keepsLocks, type Lock, standsOffLock } from "./choice/locks";
import { type Aim, aimAt, bestOf, type Limit, limitInWords, meets, whyNoPlan } from "./choice/pick";
import { type Listed, readNumber, standReader } from "./choice/typing";
import type { Front, KeptPlan, Payload, Term } from "./payload";
import type { Pair, Plan } from "./plan/plans";
import { breachInWords, isWeighted, type Verdict, verdictsOn, weighed } from "./plan/scoring";
import { remember, steady } from "./remember";
import type { State } from "./state";
import { some } from "./words";

export interface Asking {
  /** Null once the questions have ended. */
  question: Pair | null;
  conclusion: Conclusion;
  /** How many plans they are about. */
  among: number;
  /** Those of the conclusion, if the sliders can hold them. */
  weights: number[] | null;
}

interface Chosen {
  plan: Plan | null;
  /** It is the "first" where no weight or aim ranks the plans. */
  how: "only" | "best" | "first" | "hand" | "guess";
  weights: number[];
  terms: Term[];
  limits: Limit[];
  aims: Aim[];
  withinLimits: Plan[];
  /** Those of them that keep the locks too. */
  inView: Plan[];
  asking: Asking | null;
  compared: Pair | null;
  whyNone: string;
}

export interface View extends Chosen {
  verdicts: Verdict[];
  warnings: string[];
  /** The stand that is looked at, and those that are selected for a lock. */
  focus: Listed;
  selection: Listed & { bare: number[] };
}

const NONE: never[] = [];

/** Each step is worked out again only when what it rests on has changed. */
export function viewer(data: Payload): (state: State) => View {
  const termsOf = remember((weights: number[]) => weighed(data, weights));
  const choose = data.front ? chooser(data, data.front, termsOf) : null;
  const verdictsOf = remember((plan: Plan | null) => (plan ? verdictsOn(data, plan) : NONE));
  const readStands = standReader(data.stands.ids, data.stands.idColumn);
  const focusOf = remember(readStands);
  const selectionOf = remember((text: string) => {
    const { stands, unknown } = readStands(text);
    const isForest = (stand: number) => data.stands.forested[stand];
    return { stands: stands.filter(isForest), bare: stands.filter((stand) => !isForest(stand)), unknown };
  });
  return (state) => {
    const { plans, choice } = state;
    const chosen: Chosen = choose?.(state) ?? {
      plan: plans[0],
      how: "only",
      weights: choice.weights,
      terms: termsOf(choice.weights),
      limits: NONE,
      aims: NONE,
      withinLimits: plans,
      inView: plans,
      asking: null,
      compared: null,
      whyNone: "",
    };
    const verdicts = verdictsOf(chosen.plan);
    return {
      ...chosen,
      verdicts,
      warnings: warningsAbout(data, state, chosen, verdicts),
      focus: focusOf(state.standText),
      selection: selectionOf(state.selectionText),
    };
  };
}

function chooser(data: Payload, front: Front, termsOf: (weights: number[]) => Term[]): (state: State) => Chosen {
  const typed = (texts: string[]) =>
    front.quantities
      .map((quantity, place) => ({ quantity, value: readNumber(texts[place], quantity.unit) }))
      .filter(({ value }) => !Number.isNaN(value));
  const limitsOf = remember((min: string[], max: string[]): Limit[] => [
    ...typed(min).map(({ quantity, value }): Limit => ({ quantity, side: "min", bound: value })),
    ...typed(max).map(({ quantity, value }): Limit => ({ quantity, side: "max", bound: value })),
  ]);
  const aimsOf = remember((texts: string[], plans: Plan[]) => {
    const own = plans.filter(({ isOwn }) => isOwn);
    return typed(texts).map(({ quantity, value }) => aimAt(front, quantity, value, own));
  });
  // Where no feasible plan is known, the front's least-violating one is all that there is to show.
  const soundOf = remember((plans: Plan[]) => {
    const feasible = plans.filter((plan) => plan.feasible);
    return feasible.length ? feasible : plans.filter(({ isOwn }) => isOwn);
  });
  const withinOf = remember((plans: Plan[], limits: Limit[]) =>
    plans.filter((plan) => limits.every((limit) => meets(front, limit, plan))),
  );
  const steadyView = steady<Plan>();
  const inViewOf = remember((plans: Plan[], locks: Lock[]) =>
    steadyView(plans.filter((plan) => keepsLocks(data, locks, plan))),
  );
  const best = remember((plans: Plan[], terms: Term[], aims: Aim[]) => bestOf(front, plans, terms, aims));
  const steadyPool = steady<Plan>();
  const interviewOf = remember((plans: Plan[]) => new Interview(front.questions, plans));
  const askingOf = remember((interview: Interview, answers: Answer[], hasStopped: boolean): Asking => {
    const question = hasStopped || answers.length >= front.questions.most ? null : interview.question(answers);
    const conclusion = interview.conclusion(answers);
    const weights = forSliders(front.questions, data.scoring.weights, conclusion.weights);
    return { question, conclusion, among: interview.plans.length, weights };
  });
  const pairOf = remember((a: Plan | null, b: Plan | null): Pair | null => a && b && [a, b]);

  return ({ plans, choice, askedAmong }) => {
    const limits = limitsOf(choice.min, choice.max);
    const aims = choice.method === "aims" ? aimsOf(choice.aim, plans) : NONE;
    const withinLimits = withinOf(soundOf(plans), limits);
    const inView = inViewOf(withinLimits, choice.locks);
    let asking: Asking | null = null;
    if (choice.method === "questions" && inView.length) {
      const pool = steadyPool(inView.filter(({ number }, place) => number <= askedAmong || !place));
      asking = askingOf(interviewOf(pool), choice.answers, choice.hasStopped);
    }
    const weights = (asking && !asking.question && asking.weights) || choice.weights;
    const terms = termsOf(weights);
    const plan = choice.byHand ?? asking?.conclusion.plan ?? best(inView, terms, aims);
    const [a, b] = choice.pins;
    const noLocked = "No plan that is known yet keeps the locks.";
    return {
      plan,
      how: choice.byHand ? "hand" : asking ? "guess" : isRanked(terms, aims) ? "best" : "first",
      weights,
      terms,
      limits,
      aims,
      withinLimits,
      inView,
      asking,
      compared: asking?.question ?? (a || b ? pairOf(a ?? plan, b ?? plan) : null),
      whyNone: plan ? "" : withinLimits.length ? noLocked : whyNoPlan(front, limits, soundOf(plans)),
    };
  };
}

export const isRanked = (terms: Term[], aims: Aim[]): boolean => aims.length > 0 || terms.some(isWeighted);

/** The limits and locks that are set on the page, and that this plan doesn't keep. */
export function settingsBroken(data: Payload, limits: Limit[], locks: Lock[], plan: Plan): string[] {
  const { front } = data;
  const missed = limits.filter((limit) => front && !meets(front, limit, plan));
  const off = standsOffLock(data, locks, plan).map((stand) => data.stands.ids[stand]);
  return [
    ...missed.map((limit) => `the limit “${limitInWords(limit)}”`),
    ...(off.length ? [`the lock on stand ${some(off)}`] : []),
  ];
}

function warningsAbout(data: Payload, state: State, { plan, limits, how }: Chosen, verdicts: Verdict[]): string[] {
  const warnings = [...data.notices, ...unread(data, state.choice)];
  if (state.lost.length) warnings.push(`These belong to another front, and are left out: ${some(state.lost)}.`);
  if (!plan) return warnings;
  if (how === "first") warnings.push("No weight or aim ranks the plans, so this is only the first in view.");
  const breaches = verdicts.filter(({ isBroken }) => isBroken).map((verdict) => breachInWords(data, plan, verdict));
  const broken = settingsBroken(data, limits, state.choice.locks, plan).map((what) => `This plan breaks ${what}.`);
  return [...warnings, ...breaches, ...broken];
}

/** A box may be out of sight, and what can't be read in it must not pass for being in force. */
function unread(data: Payload, choice: Choice): string[] {
  const boxes = choice.method === "aims" ? (["min", "max", "aim"] as const) : (["min", "max"] as const);
  return (data.front?.quantities ?? []).flatMap(({ label, unit }, place) =>
    boxes.flatMap((box) => {
      const text = choice[box][place].trim();
      if (!text || !Number.isNaN(readNumber(text, unit))) return [];
      return [
        `The ${box === "aim" ? "aim for" : "limit on"} ${label} is not in force: “${text}” can't be read as a number.`,
      ];
    }),
  );
}

/** A kept plan goes by its name. */
export function nameOf(plan: Plan, kept: KeptPlan[]): string {
  const names = kept.filter(({ key }) => key === plan.key).map(({ name }) => `“${name}”`);
  return names.length ? names.join(" or ") : `plan ${plan.number}`;
}
