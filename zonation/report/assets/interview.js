// Learning weights from answers, by the rule of `zonation ask`. decide/interview.py explains it.
function cloudWeights() {
  const { table, strides, members, ownMembers, levels } = data.cloud;
  const level = (member, goal) => (member ? Math.floor(((member * strides[goal]) % 1) * levels) + levels * (member >= ownMembers) : 2 * levels);
  return table.map((weights, goal) => Float64Array.from({ length: members }, (_, member) => weights[level(member, goal)]));
}

const costsOf = (plan) => data.cloud.goals.map(({ terms }) => terms.reduce((total, term) => total + amount(term, plan), 0));
const sumOf = (numbers) => numbers.reduce((a, b) => a + b, 0);
const placeOfLeast = (numbers) => numbers.reduce((best, value, i) => (value < numbers[best] ? i : best), 0);

// About these plans. An answer is { pair, better }, where `better` is a place in the pair, or null.
class Interview {
  constructor(plans) {
    this.plans = plans;
    this.rule = data.interviewRule;
    this.weights = cloudWeights();
    this.winner = new Uint32Array(data.cloud.members);
    this.least = new Float64Array(data.cloud.members).fill(Infinity);
    const costs = plans.map(costsOf), penalties = this.least.slice(), { least, winner } = this;
    plans.forEach((plan, i) => {
      this.penalties(costs[i], penalties);
      for (let member = 0; member < least.length; member++) {
        if (penalties[member] < least[member]) [least[member], winner[member]] = [penalties[member], plan];
      }
    });
    const mean = this.penalties(this.weights.map((_, goal) => sumOf(costs.map((cost) => cost[goal])) / plans.length));
    this.base = least.map((best, member) => Math.max(best + this.rule.leastBase * mean[member], 1e-300));
  }

  // Of one plan, for each member of the cloud.
  penalties(costs, totals = new Float64Array(data.cloud.members)) {
    totals.fill(0);
    this.weights.forEach((weights, goal) => {
      const cost = costs[goal];
      for (let member = 0; member < totals.length; member++) totals[member] += weights[member] * cost;
    });
    return totals;
  }

  regrets(plan) {
    return this.penalties(costsOf(plan)).map((penalty, i) => Math.floor(Math.min((penalty - this.least[i]) / this.base[i], 1) * this.rule.regretSteps));
  }

  beliefs(answers) {
    const contradictions = new Uint32Array(data.cloud.members), { belief } = this.rule;
    for (const { pair, better } of answers.filter(({ better }) => better !== null)) {
      const [liked, other] = [pair[better], pair[1 - better]].map((plan) => this.penalties(costsOf(plan)));
      liked.forEach((penalty, member) => (contradictions[member] += penalty > other[member]));
    }
    const fewest = contradictions[placeOfLeast(contradictions)];
    return { contradictions, fewest, belief: Float64Array.from(contradictions, (count) => belief[Math.min(count - fewest, belief.length - 1)]) };
  }

  candidates(belief, barred) {
    const chance = new Float64Array(data.plans.length);
    this.winner.forEach((plan, member) => (chance[plan] += belief[member]));
    const possible = this.plans.filter((plan) => chance[plan] && !barred.includes(plan));
    return possible.sort((a, b) => chance[b] - chance[a]).slice(0, this.rule.candidates).sort((a, b) => a - b);
  }

  // The expected regret of the better of two plans, given each one's regrets.
  static left(first, second, belief) {
    let total = 0;
    for (let member = 0; member < belief.length; member++) total += Math.min(first[member], second[member]) * belief[member];
    return total;
  }

  question(answers) {
    const { belief } = this.beliefs(answers), asked = new Set(answers.map(({ pair }) => String(pair)));
    const plans = this.candidates(belief, answers.filter(({ better }) => better === null).map(({ pair }) => pair[1]));
    const regrets = plans.map((plan) => this.regrets(plan));
    let best = null, least = Math.min(...regrets.map((one) => Interview.left(one, one, belief)));
    plans.forEach((first, i) => plans.forEach((second, j) => {
      const left = i < j && !asked.has(String([first, second])) ? Interview.left(regrets[i], regrets[j], belief) : Infinity;
      if (left < least) [best, least] = [[first, second], left];
    }));
    return best;
  }

  conclusion(answers) {
    const { belief, contradictions, fewest } = this.beliefs(answers), answered = answers.filter(({ better }) => better !== null).length;
    const expected = (plan, regrets = this.regrets(plan)) => Interview.left(regrets, regrets, belief);
    let member = 0;
    if (answered) {
      const plans = this.candidates(belief.map((one, i) => one * (contradictions[i] === fewest)), []);
      const plan = plans[placeOfLeast(plans.map((one) => expected(one)))];
      member = this.central(range(belief.length).filter((i) => contradictions[i] === fewest && this.winner[i] === plan));
    }
    const plan = this.winner[member], total = sumOf(belief);
    return {
      plan,
      answered,
      explained: answered - contradictions[member],
      weights: this.weights.map((weights) => weights[member]),
      likely: this.weights.map((weights) => this.likely(weights, belief, total)),
      chance: sumOf(belief.filter((_, i) => this.winner[i] === plan)) / total,
      regret: expected(plan) / total / this.rule.regretSteps,
    };
  }

  central(members) {
    const distance = new Float64Array(members.length);
    for (const weights of this.weights) {
      const ranks = new Map();
      Float64Array.from(members, (member) => weights[member]).sort().forEach((weight, rank) => ranks.has(weight) || ranks.set(weight, rank));
      members.forEach((member, i) => (distance[i] += (2 * ranks.get(weights[member]) - members.length) ** 2));
    }
    return members[placeOfLeast(distance)];
  }

  likely(weights, belief, total) {
    const beliefs = new Map();
    weights.forEach((weight, member) => beliefs.set(weight, (beliefs.get(weight) ?? 0) + belief[member]));
    const sorted = [...beliefs.keys()].sort((a, b) => a - b);
    return this.rule.likely.map((share) => {
      let below = 0;
      return sorted.find((weight) => (below += beliefs.get(weight)) >= share * total);
    });
  }
}
