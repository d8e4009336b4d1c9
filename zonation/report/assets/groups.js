// The indicators with `each`, as one table. The other tables leave their groups out.
const groupSlots = new Set();
const MOST_GROUP_ROWS = 100;
const GROUP_VERDICTS = {
  broken: ["Missed", "#f6c4bd"],
  eased: ["No plan could meet the limit, so it is eased to the best possible", "#fbeab8"],
  binds: ["Within 1% of its limit", "#d5e6f2"],
};

function setUpGroups() {
  const slotsOf = new Map(data.outcomes.map(({ name, slots }) => [name, slots]));
  for (const group of data.groups) (group.slots = slotsOf.get(group.name)).forEach((slot) => groupSlots.add(slot));
  $("groups-card").hidden = !data.groups.length;
  $("group-filter").parentElement.hidden = data.groups.length <= MOST_GROUP_ROWS;
  $("group-filter").oninput = () => state.chosen === null || drawGroups();
}

// For each slot: whether it is beyond a limit or a target, or within 1% of one, and what those are.
function groupVerdicts(plan) {
  const verdicts = new Map(), eased = new Set(data.eased);
  for (const [kind, terms] of [["limit", data.limits], ["target", state.terms.filter(({ isBound }) => !isBound)]]) {
    for (const term of terms.filter(({ slot }) => groupSlots.has(slot))) {
      const verdict = verdicts.get(term.slot) ?? { notes: [], eased: eased.has(term.slot) }, bound = targetOf(term, plan);
      const sign = !term.under === !term.over ? "" : term.under ? "≥ " : "≤ ";
      verdict.notes.push(`${kind} ${sign}${number(bound)}`);
      verdict.broken ||= amount(term, plan) > 0;
      verdict.binds ||= Math.abs(valueOf(plan, term.slot) - bound) <= BINDS_WITHIN * Math.abs(bound);
      verdicts.set(term.slot, verdict);
    }
  }
  return verdicts;
}

function drawGroups() {
  if (!data.groups.length) return;
  const plan = state.chosen, verdicts = groupVerdicts(plan), wanted = $("group-filter").value.trim().toLowerCase();
  const has = (kind) => (group) => group.slots.some((slot) => verdicts.get(slot)?.[kind]);
  const matching = data.groups.filter(({ name }) => name.toLowerCase().includes(wanted));
  const urgent = [...new Set([...matching.filter(has("broken")), ...matching.filter(has("binds")), ...matching])];
  const shown = new Set(urgent.slice(0, MOST_GROUP_ROWS)), width = Math.max(...data.groups.map(({ slots }) => slots.length));
  const cell = (slot, slots) => {
    const verdict = verdicts.get(slot) ?? { notes: [] }, kind = Object.keys(GROUP_VERDICTS).find((one) => verdict[one]) ?? "";
    const value = valueOf(plan, slot), text = Math.abs(value) < 1000 && unitOf(data.columns[slot]) === "%" ? value.toFixed(1) : number(value);
    return html("td", { class: kind, style: kind && `background: ${GROUP_VERDICTS[kind][1]}`, title: verdict.notes.join(", "), colspan: slots.length > 1 ? 1 : width }, text);
  };
  const rows = matching.filter((group) => shown.has(group)).map(({ name, area, slots }) =>
    row("td", [titleCell(name), verdicts.get(slots.findLast((slot) => verdicts.has(slot)))?.notes.join(", ") ?? "", number(area), ...slots.map((slot) => cell(slot, slots))]));
  const periods = width > 1 ? range(width).map((period) => data.periodNames[period] ?? String(period + 1)) : ["Value"];
  $("groups").replaceChildren(html("thead", {}, row("th", ["Group", "Last limit", headCell("Area", "ha"), ...periods])), html("tbody", {}, ...rows));
  const count = (kind) => number(data.groups.filter(has(kind)).length);
  $("groups-note").textContent = [
    width > 1 && "Each column is a period.",
    verdicts.size && `Of ${number(data.groups.length)} groups, ${count("broken")} miss a limit or target at some time.`,
    matching.length > rows.length && `${rows.length} are shown, those nearest their limits first. A plan’s groups.csv has them all.`,
  ].filter(Boolean).join(" ");
  legend("groups-legend", Object.entries(GROUP_VERDICTS).filter(([kind]) => data.groups.some(has(kind))).map(([, key]) => key));
}
