// Which plan the weights or aims, and the limits, choose, by the rule of `zonation pick`.
const state = {
  weights: [], // one for each of data.weights
  limits: [], // { name, columns, min, max }
  method: "weights", // or "aims" or "questions"
  aims: [], // { name, columns, way, value }
  terms: [],
  withinLimits: [],
  inView: [], // those of them that also keep a live page's locks
  byHand: null,
  chosen: null,
  pins: [null, null],
};

function weighTerms() {
  state.terms = data.terms.map((term) => ({ ...term }));
  data.weights.forEach(({ goal, sides }, i) => {
    for (const term of state.terms) if (term.name === goal) for (const side of sides) term[side] = state.weights[i];
  });
}

// A flow holds one period to a share of another.
const targetOf = (term, plan) => term.target + (term.factor ? term.factor * valueOf(plan, term.base) : 0);

function amount(term, plan) {
  const miss = valueOf(plan, term.slot) - targetOf(term, plan), size = Math.abs(miss);
  return (miss < 0 ? term.under : term.over) * (size > term.slack) * (term.power === 2 ? size * size : size);
}
const penaltyOf = (plan) => state.terms.reduce((total, term) => total + amount(term, plan), 0);

// Sums in another order may differ slightly, so a limit forgives that much.
const slack = (bound, column) => Math.max(data.limitRule.tolerance * Math.abs(bound), data.limitRule.rounding[column]);
const meets = ({ columns, min, max }, plan) =>
  columns.every((column) => {
    const value = valueOf(plan, column);
    return (min === null || min - value <= slack(min, column)) && (max === null || value - max <= slack(max, column));
  });
const setLimits = () => state.limits.filter(({ min, max }) => min !== null || max !== null);

function applyLimits() {
  const limits = setLimits();
  state.withinLimits = allPlans().filter((plan) => limits.every((limit) => meets(limit, plan)));
  state.inView = state.withinLimits.filter((plan) => hooks.admits.every((admits) => admits(plan)));
}

function bestOf(plans) {
  const levels = setAims().flatMap(levelsOf);
  let best = null, nearest, least;
  for (const plan of plans) {
    const distance = achievement(levels, plan), penalty = penaltyOf(plan);
    if (best === null || distance < nearest || (distance === nearest && penalty < least)) [best, nearest, least] = [plan, distance, penalty];
  }
  return best;
}

function choose() {
  weighTerms();
  state.chosen = state.byHand ?? bestOf(state.inView);
}

function extent(columns, plans = allPlans()) {
  let low = Infinity, high = -Infinity;
  for (const plan of plans) {
    for (const column of columns) [low, high] = [Math.min(low, valueOf(plan, column)), Math.max(high, valueOf(plan, column))];
  }
  return [low, high];
}

function whyNoPlan() {
  if (state.withinLimits.length) return "No plan that is known yet keeps the locks.";
  const all = allPlans(), limits = setLimits();
  const span = ({ name, columns }, plans) => `${titleOf(name)} runs from ${extent(columns, plans).map(number).join(" to ")}.`;
  const hopeless = limits.filter((limit) => !all.some((plan) => meets(limit, plan))).map((limit) => span(limit, all));
  if (hopeless.length) return `No plan meets the limits. ${hopeless.join(" ")}`;
  const nearest = limits.flatMap((limit) => {
    const plans = all.filter((plan) => limits.every((other) => other === limit || meets(other, plan)));
    return plans.length ? [`Within the other limits, ${span(limit, plans)}`] : [];
  });
  return `No plan meets all the limits together. ${nearest.join(" ")}`;
}

// Double quotes work in every shell, but only single quotes stop all expansion.
function quoted(word) {
  if (/^Win/.test(navigator.platform)) return quotedForCmd(word);
  if (/^[\w.\/:=+-]+$/.test(word)) return word;
  return /^[\w.\/:=+<> -]+$/.test(word) ? `"${word}"` : `'${word.replaceAll("'", "'\\''")}'`;
}

// cmd.exe knows only double quotes, and expands %NAME% even inside them. So each % stands outside, escaped.
function quotedForCmd(word) {
  if (/^[\w.\/:=+-]+$/.test(word)) return word;
  const inQuotes = (part) => `"${part.replace(/(\\*)"/g, '$1$1""').replace(/\\+$/, "$&$&").replace(/[\r\n]/g, " ")}"`;
  return word.split("%").map((part) => part && inQuotes(part)).join("^%");
}

// The file holds no path, as it gets passed on. The result's folder is the one that it was opened from.
function ownFolder() {
  if (location.protocol !== "file:") return ".";
  const path = decodeURIComponent(location.pathname).replace(/^\/(?=\w:)/, "").replace(/\/[^/]*$/, "");
  return (location.host && `//${location.host}`) + path || "/";
}

const requirements = () =>
  setLimits().flatMap(({ name, min, max }) => [min !== null && `${name}>=${min}`, max !== null && `${name}<=${max}`]).filter(Boolean);

function pickCommand() {
  const words = ["zonation", "pick", ownFolder()];
  data.weights.forEach(({ key, value }, i) => {
    if (state.weights[i] !== value) words.push("--weight", `${key}=${state.weights[i]}`);
  });
  if (state.byHand !== null) words.push("--plan", String(state.byHand + 1));
  else words.push(...requirements().flatMap((text) => ["--require", text]), ...setAims().flatMap(({ name, value }) => ["--aim", `${name}=${value}`]));
  return [...words, "--out", `plan-${state.chosen + 1}`].map(quoted).join(" ");
}

function planCsv() {
  const cell = (text) => (/[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text);
  const line = (id, stand) => {
    const row = scheduleOf(state.chosen, stand);
    return `${cell(data.csvIds[stand] ?? id)},${data.rowPeriod[row]},${cell(data.csvZones[data.rowZone[row]])},${cell(data.csvNames[data.rowName[row]])}\n`;
  };
  const text = `stand_id,period,zone,schedule\n${data.ids.map(line).join("")}`;
  return /[^\0-\x7f]/.test(text) ? `\ufeff${text}` : text; // Excel takes a file for UTF-8 only if it has this mark
}
