// A plan's figures for each period, and the list of one period's work.
const MOST_WORK_LISTED = 400;
const years = (text) => (data.periodNames.length || data.periodYears ? [text] : []);
const headCell = (label, unit) => html("span", {}, label, " ", html("small", {}, unit));

// Each column has a value for each period, and then one for the whole horizon.
function periodTable(plan) {
  const width = data.periods + 1, figures = data.plans[plan].periods;
  const columns = data.periodColumns.map(([name, label, unit], i) => ({ name, label, unit, values: [...figures.slice(i * width, (i + 1) * width)] }));
  const others = data.indicators.filter((name) => !columns.some((column) => column.name === name)).map((name) => {
    const { slots } = data.outcomes.find((outcome) => outcome.name === name);
    return { name, label: labelOf(name), unit: unitOf(name), values: [...slots.map((slot) => valueOf(plan, slot)), NaN] };
  });
  return [...columns, ...others];
}

function drawPeriodTable() {
  const columns = periodTable(state.chosen), cells = (period) => columns.map(({ values }) => figure(values[period], 1e-6));
  const heads = row("th", ["Period", ...years("Years"), ...columns.map(({ label, unit }) => headCell(label, unit))]);
  const rows = data.spans.map((span, period) => row("td", [String(period + 1), ...years(span), ...cells(period)]));
  const adds = columns.some(({ values }) => !Number.isNaN(values.at(-1)));
  $("periods").replaceChildren(html("thead", {}, heads), html("tbody", {}, ...rows, ...(adds ? [fill(row("td", ["All", ...years(""), ...cells(data.periods)]), { class: "total" }, [])] : [])));
  const stock = columns.find(({ name }) => name === "growing_stock");
  if (!$("stock-card").hidden) drawStock(stock);
}

function drawStock({ values, label, unit }) {
  const stocks = values.slice(0, -1), [x, y] = chartScales("stock", [0.5, data.periods + 0.5], [0, 1.1 * Math.max(...stocks)]);
  const bars = stocks.map((value, period) => bar(x, y, period + 0.64, period + 1.36, 0, value, data.seriesColours[0], `${data.spans[period]}: ${number(value)} ${unit}`));
  $("stock").replaceChildren(...periodAxes(x, y, `${label} (${unit})`), ...bars);
}

const eventHeads = () => [...(data.knowsActions ? ["Action"] : []), ...(data.eventAge ? [headCell("Age", "years")] : [])];
function eventCells(event) {
  const action = data.actions[data.eventAction[event]], hasAge = action && (data.regimes || data.finalCuts.includes(data.eventAction[event]));
  return [...(data.knowsActions ? [capital(action ?? "")] : []), ...(data.eventAge ? [hasAge ? number(data.eventAge[event]) : ""] : [])];
}
const amountHeads = () => data.amounts.map(([label, unit]) => headCell(label, unit));

function drawWork() {
  const step = +$("work-period").value, plan = state.chosen;
  const isWork = (stand, event) => (data.knowsActions ? data.eventAction[event] > 0 : zoneOf(plan, stand) === "harvest");
  const work = data.ids.map((_, stand) => [stand, eventIn(scheduleOf(plan, stand), step)]).filter((pair) => isWork(...pair));
  const rows = work.slice(0, MOST_WORK_LISTED).map(([stand, event]) => {
    const link = Object.assign(html("a", { href: "#stand-panel" }, data.ids[stand]), { onclick: (click) => (click.preventDefault(), showStand(stand), $("stand-panel").scrollIntoView({ block: "center" })) });
    const schedule = data.named && !data.regimes ? [data.names[data.rowName[scheduleOf(plan, stand)]]] : [];
    return row("td", [link, ...schedule, ...eventCells(event), ...(data.hasArea ? [number(workedArea(stand))] : []), ...amountsOf(event).map((amount) => number(event < 0 ? 0 : amount))]);
  });
  const heads = ["Stand", ...(data.named && !data.regimes ? ["Schedule"] : []), ...eventHeads(), ...(data.hasArea ? [headCell("Area", "ha")] : []), ...amountHeads()];
  $("work").replaceChildren(...(work.length ? [html("thead", {}, row("th", heads)), html("tbody", {}, ...rows)] : []));
  $("work-title").textContent = [`Work in period ${step}`, ...years(stepLabel(step))].join(": ");
  const area = data.hasArea ? ` on ${number(work.reduce((sum, [stand]) => sum + workedArea(stand), 0))} ha` : "";
  $("work-note").textContent = [
    work.length ? `${number(work.length)} stand(s)${area}.` : "Nothing is cut in this period.",
    work.length > rows.length && `The first ${rows.length} are listed; the plan’s files have them all.`,
    !data.knowsActions && "The table of schedules doesn’t say which rows are cuts, so these are all the managed stands.",
    data.knowsActions && !data.products.length && "Thinnings aren’t listed, as no product names a volume.",
  ].filter(Boolean).join(" ");
}

function setUpPeriods() {
  const whole = data.periods > 0 && !data.hasShares;
  $("periods-card").hidden = !data.periods || !(data.periodColumns.length + data.indicators.length);
  $("stock-card").hidden = !data.periodColumns.some(([name]) => name === "growing_stock") || data.indicators.includes("growing_stock");
  $("age-classes-card").hidden = !(whole && data.age && data.hasArea);
  $("work-card").hidden = !whole;
  $("work-period").append(...data.spans.map((span, period) => html("option", { value: period + 1 }, [period + 1, ...years(span)].join(": "))));
  $("work-period").onchange = () => state.chosen === null || drawWork();
}

// These lie below the fold, and are slow on a large forest or beside a search, so there a slider doesn't wait for them.
function drawThroughTime() {
  const draw = () => {
    if (state.chosen === null) return;
    for (const [card, part] of [["periods", drawPeriodTable], ["age-classes", drawAgeClasses], ["work", drawWork]]) if (!$(`${card}-card`).hidden) part();
  };
  clearTimeout(drawThroughTime.timer);
  const isSlow = data.ids.length > 1000 || document.body.classList.contains("live");
  if (document.body.dataset.ready && isSlow) drawThroughTime.timer = setTimeout(draw, 150);
  else draw();
}
