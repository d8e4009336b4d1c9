// Charts of one plan: volumes, ages and convergence.
const CHART = { height: 280, left: 72, right: 16, top: 10, bottom: 42 };

function axes(x, y, xTitle, yTitle, xTicks = ticks(x.low, x.high, 5), yTicks = ticks(y.low, y.high, 6), yText = short) {
  const middle = { "text-anchor": "middle" };
  return [
    ...yTicks.flatMap((tick) => [
      svg("line", { x1: x.from, x2: x.to, y1: y(tick), y2: y(tick), stroke: "#22272b18" }),
      svg("text", { x: x.from - 6, y: y(tick) + 4, "text-anchor": "end" }, yText(tick)),
    ]),
    ...xTicks.map((tick) => svg("text", { x: x(tick), y: y.from + 16, ...middle }, short(tick))),
    svg("line", { x1: x.from, x2: x.to, y1: y.from, y2: y.from, stroke: "#59636b" }),
    svg("text", { x: (x.from + x.to) / 2, y: y.from + 35, ...middle }, xTitle),
    svg("text", { transform: `translate(12 ${(y.from + y.to) / 2}) rotate(-90)`, ...middle }, yTitle),
  ];
}

function chartScales(id, xs, ys) {
  const width = Math.max($(id).clientWidth, 300);
  $(id).setAttribute("viewBox", `0 0 ${width} ${CHART.height}`);
  return [scale(...xs, CHART.left, width - CHART.right), scale(...ys, CHART.height - CHART.bottom, CHART.top)];
}

const bar = (x, y, left, right, low, high, colour, note) =>
  svg("rect", { x: x(left), width: x(right) - x(left), y: y(high), height: Math.max(0, y(low) - y(high)), fill: colour },
    svg("title", {}, note));

function drawVolumes() {
  const products = data.products.map((name) => data.outcomes.find((outcome) => outcome.name === name));
  const targets = new Map(data.terms.filter(({ goal }) => data.products.includes(goal)).map((term) => [term.slot, term.target]));
  const volumes = products.flatMap(({ slots }) => slots.map((slot) => valueOf(state.chosen, slot)));
  const [x, y] = chartScales("volumes", [0.5, data.periods + 0.5], [0, 1.1 * Math.max(1, ...volumes, ...targets.values())]);
  const colour = (i) => data.productColours[i % data.productColours.length], width = 0.8 / products.length;
  const marks = products.flatMap(({ slots }, i) => slots.flatMap((slot, period) => {
    const left = period + 0.6 + i * width, volume = valueOf(state.chosen, slot), level = y(targets.get(slot));
    const note = `${labelOf(data.columns[slot])}: ${number(volume)} m³`;
    const shapes = [bar(x, y, left + 0.05 * width, left + 0.95 * width, 0, volume, colour(i), note)];
    const line = { x1: x(left), x2: x(left + width), y1: level, y2: level, stroke: data.colours.ink, "stroke-width": 2.5 };
    return targets.has(slot) ? [...shapes, svg("line", line)] : shapes;
  }));
  const periods = range(data.periods).map((p) => p + 1).filter((p) => p % Math.ceil(data.periods / 15) === 0);
  $("volumes").replaceChildren(...axes(x, y, `Period (${data.periodYears} years each)`, "Volume (m³)", periods), ...marks);
  const keys = products.map(({ name }, i) => [labelOf(name), colour(i)]);
  legend("volumes-legend", targets.size ? [...keys, ["Target", data.colours.ink, "line"]] : keys);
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
