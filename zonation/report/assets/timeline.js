// A plan through time: what is done when, and how old the stands then are.
const shownStep = () => +$("time").value; // step 0 is today, and step p the middle of period p, after its cuts
const NO_AGE = ["Age unknown", "#f4f6f8"];

// Places in the arrays whose names start with "event".
const eventsOf = (row) => range(data.eventStart[row + 1] - data.eventStart[row]).map((i) => data.eventStart[row] + i);
const amountsOf = (event) => data.amounts.map((_, i) => data.eventAmounts[i * data.eventPeriod.length + event]);
const workedArea = (stand) => data.area[stand] * (data.workable?.[stand] ?? 1);
const stepLabel = (step) => (step ? data.spans[step - 1] : "Today");
const timeOf = (step) => (step ? data.midpoints[step - 1] : 0);
const stepTitle = (step) => (step ? [`Period ${step}`, ...years(stepLabel(step))].join(": ") : "Today");
const capital = (text) => text.slice(0, 1).toUpperCase() + text.slice(1);

// Or -1.
function eventIn(row, step) {
  for (let event = data.eventStart[row]; event < data.eventStart[row + 1]; event++) if (data.eventPeriod[event] === step - 1) return event;
  return -1;
}

const actionIn = (row, step) => data.actions[data.eventAction[eventIn(row, step)]];

function ageAt(stand, row, step) {
  let born = -data.age[stand];
  for (let event = data.eventStart[row]; event < data.eventStart[row + 1] && data.eventPeriod[event] < step; event++) {
    if (data.finalCuts.includes(data.eventAction[event])) born = data.midpoints[data.eventPeriod[event]] + (data.rowDelay[row] ?? 0);
  }
  return Math.max(timeOf(step) - born, 0);
}

const ageClassOf = (age) => Math.min(Math.floor(age / data.ageWidth + 1e-9), data.ageColours.length - 1);
const ageKeys = () =>
  data.ageColours.map((colour, i) => [i + 1 < data.ageColours.length ? `${i * data.ageWidth}–${(i + 1) * data.ageWidth - 1}` : `${i * data.ageWidth}+ years`, colour]);

// As `colouring` gives it.
function timeColouring(inForest) {
  const done = new Set(), step = shownStep();
  const colours = data.ids.map((_, stand) => {
    const row = scheduleOf(state.chosen, stand), action = actionIn(row, step);
    if (action) return done.add(action), data.actionColours[action];
    return (data.age && data.ageColours[ageClassOf(ageAt(stand, row, step))]) || NO_AGE[1];
  });
  const cuts = data.actions.filter((action) => done.has(action)).map((action) => [capital(action), data.actionColours[action]]);
  const unknown = data.ids.some((_, stand) => colours[stand] === NO_AGE[1] && zoneOf(0, stand) !== "non-forest");
  return [inForest((stand) => colours[stand]), [...cuts, ...(data.age ? [...ageKeys(), ...(unknown ? [NO_AGE] : [])] : [["Nothing is done", NO_AGE[1]]])]];
}

function setUpTimeSlider() {
  const slider = $("time");
  const show = () => {
    $("time-label").textContent = stepTitle(shownStep());
    slider.setAttribute("aria-valuetext", $("time-label").textContent);
  };
  [slider.max, slider.value] = [data.periods, 1];
  slider.oninput = () => (show(), ($("map-mode").value = "time"), drawMap());
  show();
}

hooks.aboutStand.push((stand) => {
  if ($("map-mode").value !== "time" || state.chosen === null) return [];
  const step = shownStep(), row = scheduleOf(state.chosen, stand), action = actionIn(row, step);
  const age = data.age && zoneOf(0, stand) !== "non-forest" && `age ${number(ageAt(stand, row, step))}`;
  return action || age ? [[stepLabel(step), action || age]] : [];
});

// Hectares, by step and age class.
function ageClasses(plan) {
  const areas = range(data.periods + 1).map(() => data.ageColours.map(() => 0));
  data.ids.forEach((_, stand) => {
    if (zoneOf(plan, stand) === "non-forest" || Number.isNaN(data.age[stand])) return;
    const row = scheduleOf(plan, stand), worked = workedArea(stand), rest = data.area[stand] - worked;
    for (let step = 0; step <= data.periods; step++) {
      areas[step][ageClassOf(ageAt(stand, row, step))] += worked;
      if (rest) areas[step][ageClassOf(data.age[stand] + timeOf(step))] += rest;
    }
  });
  return areas;
}

function drawAgeClasses() {
  const areas = ageClasses(state.chosen), keys = ageKeys();
  const [x, y] = chartScales("age-classes", [-0.5, data.periods + 0.5], [0, 1.03 * areas[0].reduce((a, b) => a + b)]);
  const bars = areas.flatMap((classes, step) => {
    let top = 0;
    return classes.map((area, i) => bar(x, y, step - 0.42, step + 0.42, top, (top += area), keys[i][1], `${stepLabel(step)}, age ${keys[i][0]}: ${number(area)} ha`));
  });
  const steps = range(data.periods + 1).filter((step) => step % Math.ceil(data.periods / 8) === 0);
  const text = (step) => (step ? data.periodNames[step - 1] ?? String(step) : "Today");
  $("age-classes").replaceChildren(...axes(x, y, data.periodAxis, "Area (ha)", steps, undefined, short, text), ...bars);
  legend("age-classes-legend", keys);
}
