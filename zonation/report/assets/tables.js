// The figures in words and tables.
const titleCell = (name) => html("td", {}, labelOf(name), " ", html("small", {}, unitOf(name)));
const isKnown = (column) => !Number.isNaN(valueOf(0, column));
const ungrouped = (terms) => terms.filter(({ slot }) => !groupSlots.has(slot));

const shareCell = (percent) => html("td", { style: `background: linear-gradient(to right, #b9d5e8 ${percent || 0}%, transparent 0)` },
  Number.isNaN(percent) ? "–" : `${percent.toFixed(1)}%`);

function drawTiles() {
  const tile = (id, label, value, unit = "") =>
    html("div", { class: "tile" }, html("small", {}, label), html("b", {}, html("span", { id }, value), " ", html("small", {}, unit)));
  const plan = state.chosen;
  if (plan === null) return $("tiles").replaceChildren(tile("no-plan", "Chosen plan", whyNoPlan()));
  const tiles = [], how = state.byHand === null ? "Best" : state.method === "questions" ? "Best guess" : "Chosen by hand";
  if (data.isFront) tiles.push(tile("chosen", `${how} of ${number(state.inView.length)} in view`, String(plan + 1)));
  if (data.terms.length && !Number.isNaN(penaltyOf(plan))) tiles.push(tile("penalty", "Penalty", figure(penaltyOf(plan), 0)));
  if (data.bound) tiles.push(tile("bound", "Proven lower bound", number(data.bound)));
  for (const name of data.headlines) {
    const column = data.columns.indexOf(name);
    if (!isKnown(column) || (name === "npv" && extent([column]).every((value) => value === 0))) continue;
    tiles.push(tile(`outcome-${name}`, labelOf(name), number(valueOf(plan, column)), unitOf(name)));
  }
  $("tiles").replaceChildren(...tiles);
}

function drawGoals() {
  const plan = state.chosen, total = penaltyOf(plan);
  const goals = ungrouped(state.terms).map((term) => {
    const share = total ? (100 * amount(term, plan)) / total : 0, sign = !term.under === !term.over ? "" : term.under ? "≥ " : "≤ ";
    const aim = term.isBound ? html("td", {}, term.under || !term.over ? "maximise" : "minimise", html("br"), html("small", {}, `bound ${short(term.target)}`)) : sign + number(term.target);
    const cells = [aim, number(valueOf(plan, term.slot)), number(amount(term, plan))];
    return row("td", [titleCell(data.columns[term.slot]), ...cells, shareCell(Number.isNaN(total) ? NaN : share)]);
  });
  const inGroups = state.terms.filter(({ slot }) => groupSlots.has(slot)).map((term) => amount(term, plan)), together = inGroups.reduce((a, b) => a + b, 0);
  if (inGroups.length) goals.push(row("td", ["All groups", "", "", number(together), shareCell(total ? (100 * together) / total : 0)]));
  const limits = [...new Set(ungrouped(data.limits).map(({ slot }) => slot))].map((slot) => {
    const terms = data.limits.filter((term) => term.slot === slot), value = valueOf(plan, slot);
    const side = (weight, tightest) => {
      const bounds = terms.filter((term) => term[weight]).map((term) => targetOf(term, plan));
      return bounds.length ? tightest(...bounds) : null;
    };
    const min = side("under", Math.max), max = side("over", Math.min), holds = terms.every((term) => !amount(term, plan));
    const span = max === null ? `≥ ${number(min)}` : min === null ? `≤ ${number(max)}` : `${number(min)} to ${number(max)}`;
    const verdict = html("td", { colspan: 2 }, `hard limit: ${Number.isNaN(value) ? "left out" : holds ? "holds" : "BROKEN"}`);
    return row("td", [titleCell(data.columns[slot]), span, number(value), verdict]);
  });
  $("goals").replaceChildren(row("th", ["Goal", "Target", "Achieved", "Penalty", "Share"]), ...goals, ...limits);
}

// With two plans, a last cell has their difference.
const outcomeRows = (columns, plans) =>
  columns.map((column) => {
    const values = plans.map((plan) => valueOf(plan, column)), change = plans.length === 2 ? [signed(values[1] - values[0])] : [];
    const line = row("td", [titleCell(data.columns[column]), ...values.map(number), ...change]);
    line.classList.toggle("of-a-period", data.outcomes.some(({ name, slots }) => slots.includes(column) && [...data.products, ...data.indicators].includes(name)));
    return line;
  });

function drawOutcomes() {
  const compared = comparedPlans(), plans = compared ?? (state.chosen === null ? [] : [state.chosen]);
  const heads = compared ? [...compared.map((plan, i) => `${"AB"[i]}: plan ${plan + 1}`), "B − A"] : plans.map(() => "This plan");
  $("outcomes").replaceChildren(row("th", ["Outcome", ...heads]), ...outcomeRows(range(data.columns.length).filter((column) => isKnown(column) && !groupSlots.has(column)), plans));
  $("difference").textContent = compared ? describeDifference(...compared) : "Pin this plan at the top of the page, then choose another to see what changes.";
}

function describeDifference(a, b) {
  const counts = DIFFERENCES.map(() => 0);
  let hectares = 0;
  data.ids.forEach((_, stand) => {
    counts[differenceOf(a, b, stand)]++;
    if (scheduleOf(a, stand) !== scheduleOf(b, stand)) hectares += data.area[stand];
  });
  const [, onlyA, onlyB, moved] = counts, area = data.hasArea ? ` (${number(hectares)} ha)` : "";
  return `${number(onlyA + onlyB + moved)} stands differ${area}: ${number(onlyA)} are reserve only in A, ` +
    `${number(onlyB)} only in B, and ${number(moved)} ${data.named ? "have different schedules" : "are cut in different periods"}.`;
}

const MOST_SCHEDULES_LISTED = 200;

function drawSchedules() {
  if (!data.named) return;
  let uses = data.uses; // an LP's come with the page, as they are in shares
  if (!uses) {
    uses = (data.regimes ?? data.names).map((name) => [name, 0, 0]);
    data.ids.forEach((_, stand) => {
      const use = uses[(data.rowRegime ?? data.rowName)[scheduleOf(state.chosen, stand)]];
      if (zoneOf(state.chosen, stand) !== "non-forest") [use[1], use[2]] = [use[1] + 1, use[2] + data.area[stand]];
    });
  }
  const size = data.hasArea ? 2 : 1, total = uses.reduce((sum, use) => sum + use[size], 0);
  uses = uses.filter((use) => use[1]).sort((a, b) => b[size] - a[size]);
  const rest = uses.slice(MOST_SCHEDULES_LISTED), sum = (column) => rest.reduce((all, use) => all + use[column], 0);
  const listed = [...uses.slice(0, MOST_SCHEDULES_LISTED), ...(rest.length ? [[`${number(rest.length)} others`, sum(1), sum(2)]] : [])];
  const rows = listed.map((use) => row("td", [use[0], ...use.slice(1, size + 1).map(number), shareCell((100 * use[size]) / (total || 1))]));
  $("schedules").replaceChildren(row("th", [data.regimes ? "Regime" : "Schedule", "Stands", ...(data.hasArea ? ["Area (ha)"] : []), "Share"]), ...rows);
}

function drawRanges() {
  const cells = ([goal, ...weights]) => row("td", [goal, ...weights.map((weight) => (weight === null ? "no limit" : number(weight)))]);
  $("ranges").replaceChildren(row("th", ["Goal", "Weight", "Lowest", "Highest"]), ...data.ranges.map(cells));
}
