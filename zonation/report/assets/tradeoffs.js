// The views of all plans. Each has the crowd on a canvas, and the chosen and pinned plans in an SVG above it.
const OUT_OF_VIEW = "#c3c9ce";
const views = { parallel: [], scatter: null };

const markedPlans = () =>
  [...state.pins.map((plan, i) => [plan, PIN_COLOURS[i], "AB"[i]]), [state.chosen, data.colours.conflict, ""]]
    .filter(([plan]) => plan !== null);

function drawCrowd(pen, draw) {
  const inView = new Set(state.inView);
  pen.strokeStyle = pen.fillStyle = OUT_OF_VIEW;
  pen.globalAlpha = 0.35;
  for (let plan = 0; plan < data.plans.length; plan++) if (!inView.has(plan)) draw(plan);
  pen.strokeStyle = pen.fillStyle = data.colours.reserve;
  pen.globalAlpha = clamp(draw.strength / Math.sqrt(inView.size), 0.08, 0.8);
  state.inView.forEach(draw);
}

function drawParallel() {
  $("parallel").style.minWidth = `${80 * data.axes.length}px`; // many axes scroll rather than overprint
  const box = $("parallel"), pen = surface(box.firstChild), step = box.clientWidth / data.axes.length;
  views.parallel = data.axes.map((name, i) => {
    const column = data.columns.indexOf(name), limit = state.limits.find((entry) => entry.name === name);
    return { name, column, limit, step, x: (i + 0.5) * step, y: scale(...extent([column]), box.clientHeight - 22, step < 110 ? 76 : 62) };
  });
  const line = (plan) => {
    pen.beginPath();
    for (const { x, y, column } of views.parallel) pen.lineTo(x, y(valueOf(plan, column)));
    pen.stroke();
  };
  drawCrowd(pen, Object.assign(line, { strength: 4 }));
}

function wrapped(text, letters) {
  const lines = [""];
  for (const word of text.split(" ")) {
    if (lines.at(-1) && lines.at(-1).length + word.length >= letters) lines.push(word);
    else lines[lines.length - 1] += ` ${word}`;
  }
  return lines.slice(0, 4);
}

function markParallel() {
  const middle = { "text-anchor": "middle", class: "halo" };
  const lines = markedPlans().flatMap(([plan, colour]) => {
    const points = views.parallel.map(({ x, y, column }) => `${x},${y(valueOf(plan, column))}`).join(" ");
    return [["#fff", 5], [colour, 2.5]].map(([stroke, width]) => svg("polyline", { points, fill: "none", stroke, "stroke-width": width }));
  });
  const frames = views.parallel.flatMap(({ name, x, y, limit, step }) => {
    const [top, bottom] = [limit.max ?? Infinity, limit.min ?? -Infinity].map((value) => y(clamp(value, y.low, y.high)));
    const held = { x: x - 7, y: top, width: 14, height: Math.max(bottom - top, 1), fill: "#22272b33", stroke: data.colours.ink };
    return [
      ...wrapped(titleOf(name), step / 6.3).map((text, i) => svg("text", { x, y: 13 + 13 * i, ...middle }, text)),
      svg("line", { x1: x, x2: x, y1: y.from, y2: y.to, stroke: data.colours.ink }),
      svg("text", { x, y: y.to - 7, ...middle }, short(y.high)),
      svg("text", { x, y: y.from + 16, ...middle }, short(y.low)),
      ...(limit.min === null && limit.max === null ? [] : [svg("rect", held)]),
      svg("rect", { class: "brush", x: x - 18, y: y.to - 12, width: 36, height: y.from - y.to + 24 }),
    ];
  });
  $("parallel").lastChild.replaceChildren(...lines, ...frames);
}

function setUpBrushing() {
  const box = $("parallel");
  let drag = null;
  const height = (event) => event.clientY - box.getBoundingClientRect().top;
  box.onpointerdown = (event) => {
    const axis = views.parallel.find(({ x }) => Math.abs(event.clientX - box.getBoundingClientRect().left - x) < 20);
    if (!axis) return;
    drag = { axis, from: height(event) };
    box.setPointerCapture(event.pointerId);
  };
  const brush = (event) => {
    if (!drag) return;
    const { y, limit } = drag.axis, ends = [drag.from, height(event)].sort((a, b) => b - a), moved = ends[0] - ends[1] > 3;
    const unit = 10 ** Math.floor(Math.log10((y.high - y.low) / 200));
    const value = (place) => +(Math.round(y.invert(place) / unit) * unit).toPrecision(12);
    limit.min = moved && ends[0] < y.from ? value(ends[0]) : null;
    limit.max = moved && ends[1] > y.to ? value(ends[1]) : null;
    showLimits();
    limitsChanged();
  };
  box.onpointermove = brush;
  box.onpointerup = (event) => (brush(event), (drag = null));
  box.onpointercancel = () => (drag = null);
}

function drawScatter() {
  const box = $("scatter"), pen = surface(box.firstChild), columns = ["x", "y"].map((axis) => +$(`scatter-${axis}`).value);
  const [xs, ys] = columns.map((column) => extent([column])).map(([low, high]) => [low - (high - low) / 30, high + (high - low) / 30]);
  const x = scale(...xs, CHART.left, box.clientWidth - CHART.right), y = scale(...ys, box.clientHeight - CHART.bottom, CHART.top);
  views.scatter = { x, y, columns, at: (plan) => [x(valueOf(plan, columns[0])), y(valueOf(plan, columns[1]))] };
  const point = (plan) => {
    pen.beginPath();
    pen.arc(...views.scatter.at(plan), 2.6, 0, 2 * Math.PI);
    pen.fill();
  };
  drawCrowd(pen, Object.assign(point, { strength: 16 }));
}

function markScatter() {
  const { x, y, columns, at } = views.scatter;
  const marks = markedPlans().flatMap(([plan, fill, letter]) => {
    const [cx, cy] = at(plan);
    return [svg("circle", { cx, cy, r: letter ? 8 : 6, fill, stroke: "#fff", "stroke-width": 1.5 }),
      svg("text", { x: cx + 10, y: cy - 6, class: "halo", "font-weight": 700 }, letter)];
  });
  $("scatter").lastChild.replaceChildren(...axes(x, y, ...columns.map((column) => titleOf(data.columns[column]))), ...marks);
  const pins = markedPlans().map(([, colour, letter]) => [letter ? `Plan ${letter}` : "Chosen", colour]);
  legend("plan-legend", [...pins, ["Within limits (click to choose)", data.colours.reserve], ["Outside", OUT_OF_VIEW]]);
}

function setUpScatter() {
  const box = $("scatter");
  for (const [axis, name] of [["x", data.axes.at(-1)], ["y", data.axes[0]]]) {
    const select = $(`scatter-${axis}`);
    select.append(...data.columns.flatMap((column, value) => (groupSlots.has(value) && !data.axes.includes(column) ? [] : [html("option", { value }, labelOf(column))])));
    select.value = data.columns.indexOf(name);
    select.onchange = () => (drawScatter(), markScatter());
  }
  const nearest = (event) => {
    const { left, top } = box.getBoundingClientRect();
    let found = null, least = 16;
    for (const plan of state.inView) {
      const [x, y] = views.scatter.at(plan), distance = Math.hypot(event.clientX - left - x, event.clientY - top - y);
      if (distance < least) [found, least] = [plan, distance];
    }
    return found;
  };
  box.onclick = (event) => nearest(event) === null || update({ byHand: nearest(event) });
  box.onpointermove = (event) => {
    const plan = nearest(event), cells = (name) => [titleOf(name), number(valueOf(plan, data.columns.indexOf(name)))];
    plan === null ? hideTip() : showTip(event.clientX, event.clientY, `Plan ${plan + 1}`, data.axes.map(cells));
  };
  box.onpointerleave = hideTip;
  box.onkeydown = (event) => {
    const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (!step || state.chosen === null) return;
    const order = [...state.inView].sort((a, b) => views.scatter.at(a)[0] - views.scatter.at(b)[0]);
    update({ byHand: order[clamp(order.indexOf(state.chosen) + step, 0, order.length - 1)] });
    event.preventDefault();
  };
}
