// Sliders, limits and buttons.
const DECADES = 3; // a slider reaches this far each way from the problem's weight, and then to zero

function setUpWeights() {
  const controls = data.weights.map(({ key, goal, sides, value }, i) => {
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
    return () => set(value);
  });
  $("reset-weights").onclick = () => (controls.forEach((reset) => reset()), update({}));
}

function setUpLimits() {
  const whole = new Map(data.outcomes.map(({ name, slots }) => [name, slots]));
  for (const name of new Set([...data.axes, ...whole.keys()])) {
    const columns = whole.get(name) ?? [data.columns.indexOf(name)], limit = { name, columns, min: null, max: null };
    const span = extent(columns), label = titleCell(name);
    if (columns.length > 1) label.append(html("small", {}, ", each period"));
    limit.boxes = ["min", "max"].map((side, i) => {
      const named = `${i ? "Most" : "Least"} ${titleOf(name)}`, placeholder = short(+span[i].toPrecision(3));
      const box = html("input", { type: "text", placeholder, "aria-label": named, "data-limit": `${name}.${side}` });
      box.oninput = () => {
        const bound = readNumber(box.value);
        limit[side] = Math.abs(bound) < 1e300 ? bound : null;
        box.setAttribute("aria-invalid", limit[side] === null && box.value.trim() !== "");
        update({ limits: true });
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
    update({ limits: true });
  };
}

function showLimits() {
  for (const { boxes, min, max } of state.limits) {
    [boxes[0].value, boxes[1].value] = [min ?? "", max ?? ""];
    boxes.forEach((box) => box.setAttribute("aria-invalid", false));
  }
}

function setUpButtons() {
  const repin = (pins) => {
    state.pins = pins;
    if (data.centres) $("map-mode").value = pins.every((pin) => pin !== null) ? "difference" : Object.keys(data.colourings)[0];
    update({ byHand: state.byHand });
  };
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
