// Plans kept under a name, on the live page.
const kept = new Map(); // by name: { plan, saved }

function remember(message) {
  const plan = addPlan(message);
  if (message.name !== null) kept.set(message.name, { plan, saved: message.saved });
}

async function act(doing, work) {
  $("kept-note").textContent = doing;
  $("kept-note").textContent = await work().catch((error) => error.message);
  update({ limits: true, byHand: state.byHand });
}

async function setUpKept() {
  $("keep-form").onsubmit = (event) => {
    event.preventDefault();
    const name = $("keep-name").value.trim() || `Plan ${state.chosen + 1}`, genes = [...data.plans[state.chosen].genes];
    const under = state.inView.includes(state.chosen) ? wanted() : { weights: wanted().weights };
    act("", async () => {
      remember((await postOnce("keep", { name, genes, wanted: under })).plan);
      return ($("keep-name").value = "");
    });
  };
  (await postOnce("plans", {})).plans.forEach(remember);
}

function keptRow([name, { plan, saved }]) {
  const button = (label, onclick) => Object.assign(html("button", { "aria-label": `${label}: ${name}` }, label), { onclick });
  const save = async () => (remember((await postOnce("save", { name })).plan), "");
  const forget = async () => (await postOnce("forget", { name }), kept.delete(name), "");
  const buttons = html("td", { class: "buttons" },
    button("Show", () => update({ byHand: plan })),
    button("A", () => repin([plan, state.pins[1]])),
    button("B", () => repin([state.pins[0], plan])),
    button("Save", () => act("Saving.", save)),
    button("Forget", () => confirm(`Forget “${name}”?`) && act("", forget)));
  const figures = [figure(penaltyOf(plan), 0), ...data.headlines.map((outcome) => number(valueOf(plan, data.columns.indexOf(outcome))))];
  const title = html("td", {}, html("b", {}, name), html("small", { class: "saved" }, saved ? `Saved in the front’s folder, as ${saved}` : ""));
  return row("td", [title, ...figures, buttons]);
}

function drawKept() {
  $("keep").disabled = state.chosen === null;
  // A redraw between a button's press and its release would lose the click.
  const shown = JSON.stringify([[...kept], state.weights]);
  if (shown === drawKept.shown) return;
  drawKept.shown = shown;
  const heads = row("th", ["Name", "Penalty now", ...data.headlines.map(titleOf), ""]);
  $("kept").replaceChildren(...(kept.size ? [heads, ...[...kept].map(keptRow)] : []));
}

hooks.setUp.push(setUpKept);
hooks.afterUpdate.push(drawKept);
