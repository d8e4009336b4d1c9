// One stand: its schedule in the chosen plan, and the others that it could take.
const MOST_ALTERNATIVES_LISTED = 100;
const rowsOf = (stand) => range((data.firstRow[stand + 1] ?? data.rowName.length) - data.firstRow[stand]).map((gene) => data.firstRow[stand] + gene);
const totalsOf = (row) => data.totals.map((_, i) => data.rowTotals[i * data.rowName.length + row]);

function showStand(stand, typed = false) {
  map.focus = stand < 0 ? null : stand;
  if (!typed) $("stand-id").value = data.ids[stand] ?? "";
  drawStand();
  drawMap();
}

function drawStand() {
  const stand = map.focus;
  $("stand").hidden = stand === null || state.chosen === null;
  if ($("stand").hidden) return;
  const chosen = scheduleOf(state.chosen, stand), events = eventsOf(chosen);
  const facts = [data.hasArea && `${number(data.area[stand])} ha`, data.age?.[stand] >= 0 && `${number(data.age[stand])} years old`, describeSchedule(chosen)];
  $("stand-title").textContent = `Stand ${data.ids[stand]}: ${facts.filter(Boolean).join(", ")}`;
  const steps = events.map((event) => row("td", [stepLabel(data.eventPeriod[event] + 1), ...eventCells(event), ...amountsOf(event).map(number)]));
  $("stand-schedule").replaceChildren(...(steps.length ? [row("th", ["Years", ...eventHeads(), ...amountHeads()]), ...steps] : []));
  const others = rowsOf(stand).filter((one) => one !== chosen && data.rowAllowed[one]).sort((a, b) => (totalsOf(b)[0] ?? 0) - (totalsOf(a)[0] ?? 0));
  const listed = others.slice(0, MOST_ALTERNATIVES_LISTED), count = data.scheduleCounts[stand] - 1;
  const line = (one) => row("td", [describeSchedule(one) + (one === chosen ? " (this plan)" : ""), ...totalsOf(one).map(number)]);
  const heads = row("th", ["Schedule", ...data.totals.map((name) => headCell(labelOf(name), unitOf(name)))]);
  $("stand-others").replaceChildren(...(count ? [heads, fill(line(chosen), { class: "total" }, []), ...listed.map(line)] : []));
  $("stand-note").textContent = !count ? "It has no other schedule that the rules and locks allow."
    : `It has ${number(count)} other schedule(s)${listed.length < count ? `, of which ${listed.length} are listed` : ""}. The figures are this stand’s own: a change also moves the forest’s goals and limits.`;
}

function setUpStand() {
  if (data.centres) $("map-card").append($("stand-panel"));
  $("stand-card").hidden = Boolean(data.centres || data.hasShares);
  $("stand-panel").hidden = Boolean(data.hasShares);
  $("stand-id").placeholder = data.centres ? "Click a stand, or type its id" : "Type a stand’s id";
  $("stand-id").oninput = ({ target }) => {
    const stand = data.ids.indexOf(target.value.trim());
    target.setAttribute("aria-invalid", stand < 0 && target.value !== "");
    showStand(stand, true);
  };
  if (!$("stand-card").hidden) [map.focus, $("stand-id").value] = [0, data.ids[0]]; // or the card would be blank
}
