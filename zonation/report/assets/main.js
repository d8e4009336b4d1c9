// Any change chooses a plan afresh, unless it names one by hand, and redraws what depends on it.
function update({ limits = false, byHand = null }) {
  state.byHand = byHand;
  if (limits) applyLimits();
  choose();
  const none = state.chosen === null;
  document.body.classList.toggle("no-plan", none);
  for (const id of ["download", "copy", "pin-a", "pin-b"]) $(id).disabled = none;
  drawTiles();
  drawOutcomes();
  drawMap();
  drawStand();
  if (!none) [drawGoals, drawBinding, drawGroups, drawVolumesAndIndicators, drawSchedules, drawThroughTime].forEach((draw) => draw());
  if (!data.isFront) return;
  if (limits) [drawParallel, drawScatter].forEach((draw) => draw());
  markParallel();
  markScatter();
  $("command").textContent = none ? "" : pickCommand();
  $("copy").textContent = "Copy command";
  drawAims();
  hooks.afterUpdate.forEach((draw) => draw());
}

function drawEverything() {
  map.raster = null;
  chartWidths.clear();
  update({ limits: true, byHand: state.byHand });
  if (data.ages) drawAges();
  if (data.history) drawHistory();
}

async function start() {
  await readData();
  const hectares = data.area.reduce((a, b) => a + b);
  const span = data.span && ` (${data.span})`;
  const horizon = `${data.periods} periods${data.periodYears ? ` of ${data.periodYears} years` : ""}${span}`;
  document.title = $("title").textContent = data.isFront ? "Forest plans: choose among the trade-offs" : "Forest plan";
  $("subtitle").textContent = [`${number(data.ids.length)} stands`, data.hasArea && `${number(hectares)} ha`, data.periods && horizon].filter(Boolean).join(", ");
  document.body.classList.toggle("front", data.isFront);
  document.body.classList.toggle("no-map", !data.centres);
  $("warnings").append(...data.warnings.map((line) => html("p", {}, line)));
  $("account").append(...[...data.account, `Made with zonation ${data.version}.`].map((line) => html("li", {}, line)));
  $("assumptions").append(...data.assumptions.flatMap(([topic, lines]) => [html("dt", {}, topic), html("dd", {}, ...lines.map((line) => html("p", {}, line)))]));
  setUpGroups();
  const shown = { map: data.centres, volumes: data.products.length, schedules: data.named, ages: data.ages, history: data.history, ranges: data.ranges, binding: ungrouped(data.limits).length, goals: data.terms.length + ungrouped(data.limits).length };
  for (const [name, there] of Object.entries(shown)) $(`${name}-card`).hidden = !there;
  $("download").hidden = Boolean(data.hasShares);
  state.weights = data.weights.map(({ value }) => value);
  if (data.centres) setUpMap();
  if (data.ranges) drawRanges();
  if (data.isFront) {
    $("outcomes-title").textContent = "Compare plans";
    [setUpWeights, setUpLimits, setUpAims, setUpQuestions, setUpBrushing, setUpScatter].forEach((setUp) => setUp());
  }
  if (data.regimes) $("schedules-card").firstChild.textContent = "Regimes in this plan";
  setUpIndicators();
  setUpPeriods();
  setUpStand();
  setUpButtons();
  for (const setUp of hooks.setUp) await setUp();
  drawEverything();
  addEventListener("resize", drawEverything);
  document.body.dataset.ready = "yes";
}

start();
