// Learning weights from answers, by the rule of `zonation ask`. zonation/decide/interview.py explains it.
import { minIndex, range, sum } from "d3-array";
import type { CloudGoal, Questions, Weight } from "../payload";
import type { Pair, Plan } from "../plan/plans";
import { penaltyOf } from "../plan/scoring";

export interface Answer {
  pair: Pair;
  /** A place in the pair, or null for "can't say". */
  better: 0 | 1 | null;
}

export interface Conclusion {
  plan: Plan;
  answered: number;
  explained: number;
  weights: number[];
  likely: number[][];
  chance: number;
  regret: number;
}

/** For each goal, the weight that each member of the cloud gives it. */
function cloudWeights({ table, strides, members, ownMembers, levels }: Questions): Float64Array[] {
  const level = (member: number, goal: number) =>
    member ? Math.floor(((member * strides[goal]) % 1) * levels) + (member >= ownMembers ? levels : 0) : 2 * levels;
  return table.map((weights, goal) => new Float64Array(members).map((_, member) => weights[level(member, goal)]));
}

/** The expected regret of the better of two plans, given each one's regrets. */
function regretLeft(first: Float64Array, second: Float64Array, belief: Float64Array): number {
  let left = 0;
  for (let member = 0; member < belief.length; member++)
    left += Math.min(first[member], second[member]) * belief[member];
  return left;
}

export class Interview {
  private readonly rule: Questions;
  readonly plans: Plan[];
  private readonly weights: Float64Array[];
  /** By member: the place of its best plan, that plan's penalty, and what its regrets are a share of. */
  private readonly winner: Uint32Array;
  private readonly least: Float64Array;
  private readonly base: Float64Array;

  constructor(rule: Questions, plans: Plan[]) {
    this.rule = rule;
    this.plans = plans;
    this.weights = cloudWeights(rule);
    const winner = new Uint32Array(rule.members);
    const least = new Float64Array(rule.members).fill(Infinity);
    const costs = plans.map((plan) => this.costsOf(plan));
    const penalties = new Float64Array(rule.members);
    costs.forEach((own, place) => {
      this.penalties(own, penalties);
      for (let member = 0; member < least.length; member++) {
        if (penalties[member] >= least[member]) continue;
        least[member] = penalties[member];
        winner[member] = place;
      }
    });
    const mean = this.penalties(rule.goals.map((_, goal) => sum(costs.map((cost) => cost[goal])) / plans.length));
    this.winner = winner;
    this.least = least;
    this.base = least.map((best, member) => Math.max(best + rule.leastBase * mean[member], 1e-300));
  }

  /** Null if no answer could change the choice. */
  question(answers: Answer[]): Pair | null {
    const { belief } = this.beliefs(answers);
    const asked = new Set(answers.map(({ pair }) => pair[0].key + pair[1].key));
    const unclear = answers.filter(({ better }) => better === null).map(({ pair }) => pair[1]);
    const plans = this.candidates(belief, unclear);
    const regrets = plans.map((plan) => this.regrets(plan));
    let best: Pair | null = null;
    let least = Math.min(...regrets.map((one) => regretLeft(one, one, belief)));
    for (let i = 0; i < plans.length; i++) {
      for (let j = i + 1; j < plans.length; j++) {
        const left = regretLeft(regrets[i], regrets[j], belief);
        if (left >= least || asked.has(plans[i].key + plans[j].key)) continue;
        best = [plans[i], plans[j]];
        least = left;
      }
    }
    return best;
  }

  conclusion(answers: Answer[]): Conclusion {
    const { belief, contradictions, fewest } = this.beliefs(answers);
    const answered = answers.filter(({ better }) => better !== null).length;
    const expected = (plan: Plan) => {
      const regrets = this.regrets(plan);
      return regretLeft(regrets, regrets, belief);
    };
    const chooses = (member: number, plan: Plan) => this.plans[this.winner[member]] === plan;
    let member = 0;
    if (answered) {
      const plans = this.candidates(
        belief.map((one, i) => (contradictions[i] === fewest ? one : 0)),
        [],
      );
      const best = plans[minIndex(plans, expected)];
      member = this.central(range(belief.length).filter((i) => contradictions[i] === fewest && chooses(i, best)));
    }
    const plan = this.plans[this.winner[member]];
    const whole = sum(belief);
    return {
      plan,
      answered,
      explained: answered - contradictions[member],
      weights: this.weights.map((weights) => weights[member]),
      likely: this.weights.map((weights) => this.likely(weights, belief, whole)),
      chance: sum(belief.filter((_, i) => chooses(i, plan))) / whole,
      regret: expected(plan) / whole / this.rule.regretSteps,
    };
  }

  private costsOf(plan: Plan): number[] {
    return this.rule.goals.map(({ terms }) => penaltyOf(terms, plan));
  }

  /** Of one plan, for each member of the cloud. */
  private penalties(costs: number[], totals = new Float64Array(this.rule.members)): Float64Array {
    totals.fill(0);
    this.weights.forEach((weights, goal) => {
      const cost = costs[goal];
      for (let member = 0; member < totals.length; member++) totals[member] += weights[member] * cost;
    });
    return totals;
  }

  private regrets(plan: Plan): Float64Array {
    const regrets = this.penalties(this.costsOf(plan));
    for (let i = 0; i < regrets.length; i++) {
      regrets[i] = Math.floor(Math.min((regrets[i] - this.least[i]) / this.base[i], 1) * this.rule.regretSteps);
    }
    return regrets;
  }

  private beliefs(answers: Answer[]) {
    const contradictions = new Float64Array(this.rule.members);
    for (const { pair, better } of answers) {
      if (better === null) continue;
      const liked = this.penalties(this.costsOf(pair[better]));
      const other = this.penalties(this.costsOf(pair[1 - better]));
      for (let member = 0; member < liked.length; member++)
        contradictions[member] += Number(liked[member] > other[member]);
    }
    const fewest = contradictions.reduce((a, b) => Math.min(a, b));
    const steps = this.rule.belief;
    const belief = contradictions.map((count) => steps[Math.min(count - fewest, steps.length - 1)]);
    return { contradictions, fewest, belief };
  }

  /** The plans that are likeliest to be the best. */
  private candidates(belief: Float64Array, barred: Plan[]): Plan[] {
    const chance = new Float64Array(this.plans.length);
    for (let member = 0; member < belief.length; member++) chance[this.winner[member]] += belief[member];
    const possible = range(this.plans.length).filter((place) => chance[place] && !barred.includes(this.plans[place]));
    const likeliest = possible.sort((a, b) => chance[b] - chance[a]).slice(0, this.rule.candidates);
    return likeliest.sort((a, b) => a - b).map((place) => this.plans[place]);
  }

  /** The one nearest to their medians, by rank. */
  private central(members: number[]): number {
    const distance = new Float64Array(members.length);
    for (const weights of this.weights) {
      const own = Float64Array.from(members, (member) => weights[member]);
      const ranks = new Map<number, number>();
      for (const [rank, weight] of own.slice().sort().entries()) if (!ranks.has(weight)) ranks.set(weight, rank);
      for (let i = 0; i < own.length; i++) distance[i] += (2 * (ranks.get(own[i]) ?? 0) - members.length) ** 2;
    }
    return members[minIndex(distance)];
  }

  private likely(weights: Float64Array, belief: Float64Array, whole: number): number[] {
    const beliefs = new Map<number, number>();
    for (let i = 0; i < weights.length; i++) beliefs.set(weights[i], (beliefs.get(weights[i]) ?? 0) + belief[i]);
    const sorted = [...beliefs].sort(([a], [b]) => a - b);
    return this.rule.likely.map((share) => {
      let below = 0;
      for (const [weight, own] of sorted) {
        below += own;
        if (below >= share * whole) return weight;
      }
      return Number.NaN;
    });
  }
}

const WEIGHT_KEYS = ["under", "over", "maximize", "minimize"];

function scaled({ entry }: CloudGoal, weight: number): CloudGoal["entry"] {
  const times = (key: string, value: number | number[]) =>
    WEIGHT_KEYS.includes(key) ? +(Number(value) * weight).toPrecision(12) : value;
  return Object.fromEntries(Object.entries(entry).map(([key, value]) => [key, times(key, value)]));
}

/** A weight for each slider. Null if some objective is no goal, and so has none. */
export function forSliders({ goals }: Questions, sliders: Weight[], weights: number[]): number[] | null {
  if (!goals.every(({ isOwn }) => isOwn)) return null;
  const entries = new Map(goals.map((goal, place) => [goal.name, scaled(goal, weights[place])]));
  return sliders.map(({ goal, sides }) => {
    const entry = entries.get(goal) ?? {};
    return Number(entry.maximize ?? entry.minimize ?? entry[sides[0]] ?? 0);
  });
}

export function goalsAsToml({ goals }: Questions, weights: number[]): string {
  const lines = goals.map((goal, place) => {
    const entry = Object.entries(scaled(goal, weights[place]));
    const keys = entry.map(([key, value]) => `${key} = ${Array.isArray(value) ? `[${value.join(", ")}]` : value}`);
    return `${goal.key} = { ${keys.join(", ")} }`;
  });
  return ["[goals]", ...lines].join("\n");
}
