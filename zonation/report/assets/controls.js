// Sliders, limits and buttons.
const DECADES = 3; // a slider reaches this far each way from the problem's weight, and then to zero

function setUpWeights() {
  state.setWeight = data.weights.map(({ key, goal, sides, value }, i) => {
    const base = value || 1, least = -DECADES - 0.05, bounded = data.terms.some((term) => term.name === goal && term.isBound);
    const side = bounded ? `${sides[0] === "under" ? "more" : "less"} is better` : sides.length > 1 ? "off target" : `${sides[0]} target`;
    const squared = data.terms.some((term) => term.name === goal && term.power === 2) ? ", squared" : "";
    const slider = html("input", { type: "range", id: `slider-${i}`, min: least, max: DECADES, step: 0.05, "data-weight": key });
    const box = html("input", { type: "text", inputmode: "decimal", "aria-label": `Weight of ${labelOf(goal)}, ${side}`, "data-weight": key });
    const set = (weight, source) => {
      state.weights[i] = weight;
      if (source !== slider) slider.value = weight ? Math.log10(weight / base) : least;
      if (source !== box) box.value = weight;
      box.setAttribute("aria-invalid", false);
      slider.setAttribute("aria-valuetext", weight);
    };
    slider.oninput = () => {
      const place = +slider.value;
      set(place < -DECADES - 0.01 ? 0 : place ? +(base * 10 ** place).toPrecision(3) : base, slider);
      update({});
    };
    box.oninput = () => {
      const weight = readNumber(box.value);
      if (!(weight >= 0 && weight < 1e100)) return box.setAttribute("aria-invalid", true);
      set(weight, box);
      update({});
    };
    box.onblur = () => set(state.weights[i]);
    const unit = html("small", {}, `${unitOf(goal)}${bounded && unitOf(goal) ? "," : ""} ${side}${squared}`);
    $("weights").append(html("div", { class: "weight" }, html("label", { for: slider.id }, labelOf(goal), " ", unit), slider, box));
    set(value);
    return set;
  });
  $("reset-weights").onclick = () => (data.weights.forEach(({ value }, i) => state.setWeight[i](value)), update({}));
}

function setMethod(method) {
  if (state.method === "questions" && asking.pair) pin([null, null]);
  document.body.dataset.method = state.method = method;
  for (const button of $("methods").children) button.setAttribute("aria-pressed", button.value === method);
  method === "questions" ? ask() : update({});
}

// Or null, if the box is empty or can't be read.
function typedNumber(box) {
  const value = readNumber(box.value), sound = Math.abs(value) < 1e100;
  box.setAttribute("aria-invalid", !sound && box.value.trim() !== "");
  return sound ? value : null;
}

const limitCell = (name, columns) => fill(titleCell(name), {}, columns.length > 1 ? [html("small", {}, ", each period")] : []);

function limitsChanged() {
  update({ limits: true });
  clearTimeout(asking.timer); // a question takes too long to work out at every keystroke
  asking.timer = setTimeout(() => state.method === "questions" && ask(), 400);
}

function setUpLimits() {
  const whole = new Map(data.outcomes.map(({ name, slots }) => [name, slots]));
  for (const name of new Set([...data.axes, ...data.outcomes.filter(({ slots }) => !groupSlots.has(slots[0])).map(({ name }) => name)])) {
    const columns = whole.get(name) ?? [data.columns.indexOf(name)], limit = { name, columns, min: null, max: null };
    const span = extent(columns), label = limitCell(name, columns);
    limit.boxes = ["min", "max"].map((side, i) => {
      const named = `${i ? "Most" : "Least"} ${titleOf(name)}`, placeholder = short(+span[i].toPrecision(3));
      const box = html("input", { type: "text", placeholder, "aria-label": named, "data-limit": `${name}.${side}` });
      box.oninput = () => {
        limit[side] = typedNumber(box);
        limitsChanged();
      };
      return box;
    });
    state.limits.push(limit);
    $("limits").append(row("td", [label, ...limit.boxes]));
  }
  $("limits").prepend(row("th", ["Outcome", "At least", "At most"]));
  $("reset-limits").onclick = () => {
    for (const limit of state.limits) limit.min = limit.max = null;
    showLimits();
    limitsChanged();
  };
}

function showLimits() {
  for (const { boxes, min, max } of state.limits) {
    [boxes[0].value, boxes[1].value] = [min ?? "", max ?? ""];
    boxes.forEach((box) => box.setAttribute("aria-invalid", false));
  }
}

function pin(plans) {
  state.pins = plans;
  if (data.centres) $("map-mode").value = plans.every((plan) => plan !== null) ? "difference" : Object.keys(data.colourings)[0];
}
const repin = (plans) => (pin(plans), update({ byHand: state.byHand }));

function setUpButtons() {
  for (const button of $("methods").children) button.onclick = () => setMethod(button.value);
  $("pin-a").onclick = () => repin([state.chosen, state.pins[1]]);
  $("pin-b").onclick = () => repin([state.pins[0], state.chosen]);
  $("unpin").onclick = () => repin([null, null]);
  $("copy").onclick = async () => {
    getSelection().selectAllChildren($("command"));
    const copied = await navigator.clipboard?.writeText(pickCommand()).then(() => true, () => false);
    $("copy").textContent = copied || document.execCommand("copy") ? "Copied" : "Press Ctrl+C";
  };
  $("download").onclick = () => {
    const href = URL.createObjectURL(new Blob([planCsv()], { type: "text/csv" }));
    html("a", { href, download: data.isFront ? `plan-${state.chosen + 1}.csv` : "plan.csv" }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60000);
  };
}
