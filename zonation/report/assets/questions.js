// The questions as the page shows them.
const asking = { interview: null, answers: [], pair: null, stopped: false };

function setUpQuestions() {
  const then = (change) => () => (change(), ask());
  [["prefer-a", 0], ["prefer-b", 1], ["cannot-say", null]].forEach(([id, better]) => {
    $(id).onclick = then(() => asking.answers.push({ pair: asking.pair, better }));
  });
  $("undo").onclick = then(() => (asking.stopped ? (asking.stopped = false) : asking.answers.pop()));
  $("stop-asking").onclick = then(() => (asking.stopped = true));
  $("ask-afresh").onclick = then(() => Object.assign(asking, { answers: [], stopped: false }));
  $("use-weights").onclick = () => setMethod("weights");
}

// Shows the next question, or what the answers come to. Answers still count after the limits have changed.
function ask() {
  const { answers } = asking, most = data.interviewRule.questions, none = !state.inView.length;
  if (!none && String(asking.interview?.plans) !== String(state.inView)) asking.interview = new Interview(state.inView);
  const pair = (asking.pair = none || asking.stopped || answers.length >= most ? null : asking.interview.question(answers));
  const found = none ? null : asking.interview.conclusion(answers);
  $("question-title").textContent = pair ? `Question ${answers.length + 1} of at most ${most}: which plan is better?` : "What your answers come to";
  $("question").hidden = !pair;
  $("conclusion").hidden = Boolean(pair) || none;
  $("undo").disabled = !answers.length && !asking.stopped;
  $("stop-asking").disabled = !pair;
  if (pair) {
    const columns = data.compared.map((name) => data.columns.indexOf(name));
    $("question-table").replaceChildren(row("th", ["Outcome", "Plan A", "Plan B", "B − A"]), ...outcomeRows(columns, pair));
  } else if (found) drawConclusion(found);
  const onSliders = found && !pair && data.cloud.goals.every(({ isOwn }) => isOwn);
  $("use-weights").hidden = !onSliders;
  if (onSliders) putOnSliders(found.weights);
  pin(pair ?? [null, null]);
  update({ byHand: onSliders || none ? null : found.plan });
}

const WEIGHT_KEYS = ["under", "over", "maximize", "minimize"];
const scaledGoal = ({ entry }, weight) =>
  Object.fromEntries(Object.entries(entry).map(([key, value]) => [key, WEIGHT_KEYS.includes(key) ? +(value * weight).toPrecision(12) : value]));

function putOnSliders(weights) {
  const goals = new Map(data.cloud.goals.map((goal, i) => [goal.name, scaledGoal(goal, weights[i])]));
  data.weights.forEach(({ goal, sides }, i) => {
    const entry = goals.get(goal) ?? {};
    state.setWeight[i](entry.maximize ?? entry.minimize ?? entry[sides[0]] ?? 0);
  });
}

function drawConclusion({ answered, explained, weights, likely, chance, regret }) {
  const { goals } = data.cloud, value = (given) => (Array.isArray(given) ? `[${given.join(", ")}]` : given);
  $("sureness").textContent = `These weights explain ${explained} of your ${answered} answer(s). The chance that the plan below is the best in view ` +
    `for you is ${Math.round(100 * chance)}%, and it is expected to be within ${(100 * regret).toFixed(1)}% of that plan.`;
  const rows = goals.map(({ name }, i) => row("td", [titleCell(name), ...[weights[i], ...likely[i]].map((weight) => figure(weight, 0))]));
  $("learnt").replaceChildren(row("th", ["Goal", "Weight", "Likely from", "to"]), ...rows);
  const line = (goal, i) => `${goal.key} = { ${Object.entries(scaledGoal(goal, weights[i])).map(([key, given]) => `${key} = ${value(given)}`).join(", ")} }`;
  $("learnt-goals").textContent = ["[goals]", ...goals.map(line)].join("\n");
}
