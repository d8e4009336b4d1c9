// The figures in words and tables.
const titleCell = (name) => html("td", {}, labelOf(name), " ", html("small", {}, unitOf(name)));
const isKnown = (column) => !Number.isNaN(valueOf(0, column));

function drawTiles() {
  const tile = (id, label, value, unit = "") =>
    html("div", { class: "tile" }, html("small", {}, label), html("b", {}, html("span", { id }, value), " ", html("small", {}, unit)));
  const plan = state.chosen;
  if (plan === null) return $("tiles").replaceChildren(tile("no-plan", "Chosen plan", whyNoPlan()));
  const tiles = [], how = state.byHand === null ? "Best" : "Chosen by hand";
  if (data.isFront) tiles.push(tile("chosen", `${how} of ${number(state.inView.length)} in view`, String(plan + 1)));
  if (data.terms.length && !Number.isNaN(penaltyOf(plan))) tiles.push(tile("penalty", "Penalty", number(penaltyOf(plan))));
  if (data.bound) tiles.push(tile("bound", "Proven lower bound", number(data.bound)));
  for (const name of ["npv", "reserve_area", "reserve_mst", "adjacency"]) {
    const column = data.columns.indexOf(name);
    if (column < 0 || !isKnown(column) || (name === "adjacency" && !data.pairs.length)) continue;
    if (name === "npv" && extent([column]).every((value) => value === 0)) continue;
    tiles.push(tile(name, labelOf(name), number(valueOf(plan, column)), unitOf(name)));
  }
  $("tiles").replaceChildren(...tiles);
}

function drawGoals() {
  const plan = state.chosen, total = penaltyOf(plan);
  const goals = state.terms.map((term) => {
    const share = total ? (100 * amount(term, plan)) / total : 0, sign = !term.under === !term.over ? "" : term.under ? "≥ " : "≤ ";
    const shaded = { style: `background: linear-gradient(to right, #b9d5e8 ${share}%, transparent 0)` };
    const cells = [sign + number(term.target), number(valueOf(plan, term.slot)), number(amount(term, plan))];
    const shareCell = html("td", shaded, Number.isNaN(total) ? "–" : `${share.toFixed(1)}%`);
    return row("td", [titleCell(data.columns[term.slot]), ...cells, shareCell]);
  });
  const limits = [...new Set(data.limits.map(({ slot }) => slot))].map((slot) => {
    const side = (isMin) => data.limits.find((limit) => limit.slot === slot && limit.isMin === isMin)?.bound ?? null;
    const min = side(true), max = side(false), value = valueOf(plan, slot), holds = meets({ columns: [slot], min, max }, plan);
    const span = max === null ? `≥ ${number(min)}` : min === null ? `≤ ${number(max)}` : `${number(min)} to ${number(max)}`;
    const verdict = html("td", { colspan: 2 }, `hard limit: ${Number.isNaN(value) ? "left out" : holds ? "holds" : "BROKEN"}`);
    return row("td", [titleCell(data.columns[slot]), span, number(value), verdict]);
  });
  $("goals").replaceChildren(row("th", ["Goal", "Target", "Achieved", "Penalty", "Share"]), ...goals, ...limits);
}

function drawOutcomes() {
  const compared = comparedPlans(), plans = compared ?? (state.chosen === null ? [] : [state.chosen]);
  const heads = compared ? [...compared.map((plan, i) => `${"AB"[i]}: plan ${plan + 1}`), "B − A"] : plans.map(() => "This plan");
  const rows = range(data.columns.length).filter(isKnown).map((column) => {
    const values = plans.map((plan) => valueOf(plan, column)), change = values[1] - values[0];
    const difference = Math.abs(change) < 1e-9 ? "same" : `${change > 0 ? "+" : "−"}${number(Math.abs(change))}`;
    return row("td", [titleCell(data.columns[column]), ...values.map(number), ...(compared ? [difference] : [])]);
  });
  $("outcomes").replaceChildren(row("th", ["Outcome", ...heads]), ...rows);
  $("difference").textContent = compared ? describeDifference(...compared.map(codesOf)) : "Pin this plan at the top of the page, then choose another to see what changes.";
}

function describeDifference(a, b) {
  const counts = DIFFERENCES.map(() => 0);
  let hectares = 0;
  a.forEach((code, stand) => {
    counts[differenceOf(code, b[stand])]++;
    if (code !== b[stand]) hectares += data.area[stand];
  });
  const [, onlyA, onlyB, moved] = counts;
  return `${number(onlyA + onlyB + moved)} stands differ (${number(hectares)} ha): ${number(onlyA)} are reserve only in A, ` +
    `${number(onlyB)} only in B, and ${number(moved)} are cut in different periods.`;
}

function drawRanges() {
  const cells = ([goal, ...weights]) => row("td", [goal, ...weights.map((weight) => (weight === null ? "no limit" : number(weight)))]);
  $("ranges").replaceChildren(row("th", ["Goal", "Weight", "Lowest", "Highest"]), ...data.ranges.map(cells));
}
