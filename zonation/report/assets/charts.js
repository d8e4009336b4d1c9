// Charts of one plan: volumes and indicators, ages and convergence.
const CHART = { height: 280, left: 72, right: 16, top: 10, bottom: 42 };

function axes(x, y, xTitle, yTitle, xTicks = ticks(x.low, x.high, 5), yTicks = ticks(y.low, y.high, 6), yText = short, xText = short) {
  const middle = { "text-anchor": "middle" };
  return [
    ...yTicks.flatMap((tick) => [
      svg("line", { x1: x.from, x2: x.to, y1: y(tick), y2: y(tick), stroke: "#22272b18" }),
      svg("text", { x: x.from - 6, y: y(tick) + 4, "text-anchor": "end" }, yText(tick)),
    ]),
    ...xTicks.map((tick) => svg("text", { x: x(tick), y: y.from + 16, ...middle }, xText(tick))),
    svg("line", { x1: x.from, x2: x.to, y1: y.from, y2: y.from, stroke: "#59636b" }),
    svg("text", { x: (x.from + x.to) / 2, y: y.from + 35, ...middle }, xTitle),
    svg("text", { transform: `translate(12 ${(y.from + y.to) / 2}) rotate(-90)`, ...middle }, yTitle),
  ];
}

// Kept until the window changes, as measuring between two drawings makes the browser lay out the page each time.
const chartWidths = new Map();

function chartScales(id, xs, ys) {
  if (!chartWidths.has(id)) chartWidths.set(id, Math.max($(id).clientWidth, 300));
  const width = chartWidths.get(id);
  $(id).setAttribute("viewBox", `0 0 ${width} ${CHART.height}`);
  return [scale(...xs, CHART.left, width - CHART.right), scale(...ys, CHART.height - CHART.bottom, CHART.top)];
}

const bar = (x, y, left, right, low, high, colour, note) =>
  svg("rect", { x: x(left), width: x(right) - x(left), y: y(high), height: Math.max(0, y(low) - y(high)), fill: colour },
    svg("title", {}, note));

function periodAxes(x, y, yTitle) {
  const periods = range(data.periods).filter((p) => p % Math.ceil(data.periods / 10) === 0).map((p) => p + 1);
  return axes(x, y, data.periodAxis, yTitle, periods, undefined, short, (period) => data.periodNames[period - 1] ?? String(period));
}

// Bars for outcomes that share a unit, with their targets and hard limits.
function drawPeriods(id, names, yTitle) {
  const plan = state.chosen, outcomes = names.map((name) => data.outcomes.find((outcome) => outcome.name === name));
  const levels = [
    ...data.terms.filter(({ isBound }) => !isBound).map((term) => [term, "Target", data.colours.ink]),
    ...data.limits.map((term) => [term, "Hard limit", data.colours.conflict]),
  ].filter(([term]) => names.includes(term.name));
  const heights = [0, ...outcomes.flatMap(({ slots }) => slots.map((slot) => valueOf(plan, slot))), ...levels.map(([term]) => targetOf(term, plan))];
  const [x, y] = chartScales(id, [0.5, data.periods + 0.5], [1.1 * Math.min(...heights), 1.1 * Math.max(...heights)]);
  const colour = (i) => data.seriesColours[i % data.seriesColours.length], width = 0.8 / outcomes.length;
  const marks = outcomes.flatMap(({ name, slots }, i) => slots.flatMap((slot, period) => {
    const left = period + 0.6 + i * width, value = valueOf(plan, slot), note = `${labelOf(data.columns[slot])}: ${withUnit(number(value), name)}`;
    const lines = levels.filter(([term]) => term.slot === slot).map(([term, , stroke]) => {
      const level = y(targetOf(term, plan));
      return svg("line", { x1: x(left), x2: x(left + width), y1: level, y2: level, stroke, "stroke-width": 2.5 });
    });
    return [bar(x, y, left + 0.05 * width, left + 0.95 * width, Math.min(value, 0), Math.max(value, 0), colour(i), note), ...lines];
  }));
  $(id).replaceChildren(...periodAxes(x, y, yTitle), ...marks);
  const lineKeys = [...new Map(levels.map(([, label, stroke]) => [label, [label, stroke, "line"]])).values()];
  legend(`${id}-legend`, [...names.map((name, i) => [labelOf(name), colour(i)]), ...lineKeys]);
}

function setUpIndicators() {
  $("volumes-card").after(...data.indicators.map((name, i) => html("section", { class: "card" }, html("h2", {}, labelOf(name)),
    svg("svg", { id: `indicator-${i}`, class: "by-period", role: "img", "aria-label": `${labelOf(name)} by period` }),
    html("div", { id: `indicator-${i}-legend`, class: "legend" }))));
}

function drawVolumesAndIndicators() {
  if (data.products.length) drawPeriods("volumes", data.products, `Volume (${unitOf(data.products[0])})`);
  data.indicators.forEach((name, i) => drawPeriods(`indicator-${i}`, [name], titleOf(name)));
}

function drawAges() {
  const [edges, kept, cut] = data.ages, { reserve, harvest } = data.colours, gap = (edges[1] - edges[0]) / 20;
  const [x, y] = chartScales("ages", [edges[0], edges.at(-1)], [0, 1.05 * Math.max(...kept.map((area, i) => area + cut[i]))]);
  const bars = kept.flatMap((area, i) => [
    bar(x, y, edges[i] + gap, edges[i + 1] - gap, 0, area, reserve, `Reserve: ${number(area)} ha`),
    bar(x, y, edges[i] + gap, edges[i + 1] - gap, area, area + cut[i], harvest, `Harvest: ${number(cut[i])} ha`),
  ]);
  $("ages").replaceChildren(...axes(x, y, "Age today (years)", "Area (ha)"), ...bars);
  legend("ages-legend", [["Reserve", reserve], ["Harvest", harvest]]);
}

function drawHistory() {
  const penalties = data.history.map(([, penalty]) => penalty), levels = data.bound ? [...penalties, data.bound] : penalties;
  const logarithmic = Math.min(...levels) > 0 && Math.max(...levels) > 20 * Math.min(...levels);
  const level = logarithmic ? Math.log10 : (value) => value, [low, high] = [Math.min(...levels), Math.max(...levels)].map(level);
  const last = data.history.at(-1)[0], room = (high - low) / 20;
  const [x, y] = chartScales("history", [0, Math.max(last, 5)], [low - room, high + room]);
  const points = data.history.map(([generation, penalty]) => `${x(generation)},${y(level(penalty))}`).join(" ");
  const { reserve, ink } = data.colours, keys = [["Best plan so far", reserve, "line"]];
  const marks = [
    svg("polyline", { points, fill: "none", stroke: reserve, "stroke-width": 2 }),
    svg("circle", { cx: x(last), cy: y(level(penalties.at(-1))), r: 3, fill: reserve }),
  ];
  if (data.bound) {
    const height = y(level(data.bound));
    marks.push(svg("line", { x1: x.from, x2: x.to, y1: height, y2: height, stroke: ink, "stroke-dasharray": "6 4" }));
    keys.push([`Proven lower bound: ${number(data.bound)}`, ink, "line"]);
  }
  const powers = logarithmic ? range(Math.ceil(y.high) + 13).map((i) => i - 12).filter((i) => i >= y.low && i <= y.high) : undefined;
  const text = logarithmic ? (power) => short(10 ** power) : short;
  $("history").replaceChildren(...axes(x, y, "Generation", titleOf("penalty"), undefined, powers, text), ...marks);
  legend("history-legend", keys);
}
