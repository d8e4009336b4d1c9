// Aims: a value to reach for each of some outcomes, by the rule of `zonation pick --aim`.
const WAYS = { 1: "at least", 0: "about", "-1": "at most" };
const setAims = () => (state.method === "aims" ? state.aims.filter(({ value }) => value !== null) : []);

// One for each period and side. The value in `column`, times `sign`, should be `bound` or less.
function levelsOf({ columns, way, value }) {
  return columns.flatMap((column) => {
    const [low, high] = extent([column], range(data.count));
    const span = high - low > slack(value, column) ? high - low : Math.abs(value) || 1;
    return (way ? [-way] : [1, -1]).map((sign) => ({ column, sign, span, bound: sign * value + data.aimRule.near * Math.abs(value) * !way }));
  });
}
const excessOf = ({ column, sign, bound }, plan) => sign * valueOf(plan, column) - bound;
const isMet = (level, plan) => excessOf(level, plan) <= slack(level.bound, level.column);

function achievement(levels, plan) {
  if (!levels.length) return 0;
  const misses = levels.map((level) => excessOf(level, plan) / level.span), mean = misses.reduce((a, b) => a + b) / levels.length;
  return Math.max(...misses) + data.aimRule.augmentation * mean + !levels.every((level) => isMet(level, plan));
}

function setUpAims() {
  const ways = new Map(data.aimRule.ways);
  for (const { name, columns } of state.limits) {
    const aim = { name, columns, way: ways.get(name), value: null, verdict: html("small", { class: "verdict" }) };
    aim.box = html("input", { type: "text", "aria-label": `Aim for ${titleOf(name)}`, "data-aim": name });
    aim.box.oninput = () => {
      aim.value = typedNumber(aim.box);
      update({});
    };
    const label = limitCell(name, columns);
    label.append(aim.verdict);
    state.aims.push(aim);
    $("aims").append(row("td", [label, html("small", {}, WAYS[aim.way]), aim.box]));
  }
  $("reset-aims").onclick = () => {
    for (const aim of state.aims) [aim.value, aim.box.value] = [null, ""];
    update({});
  };
}

function drawAims() {
  const plan = state.chosen;
  for (const aim of state.method === "aims" ? state.aims : []) {
    const levels = plan === null ? [] : levelsOf({ ...aim, value: aim.value ?? 0 });
    const worst = levels.reduce((a, b) => (a && excessOf(a, plan) >= excessOf(b, plan) ? a : b), null);
    const achieved = worst ? valueOf(plan, worst.column) : NaN, met = worst && isMet(worst, plan);
    aim.box.placeholder = worst ? short(+achieved.toPrecision(3)) : "";
    aim.verdict.textContent = aim.value === null || !worst ? "" : met ? `✓ Met: ${number(achieved)}` : `✗ Short by ${number(Math.abs(achieved - aim.value))}`;
    aim.verdict.classList.toggle("short", !met);
  }
}
