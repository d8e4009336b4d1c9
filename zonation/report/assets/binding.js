// Which hard limits hold the plan back.
const BINDS_WITHIN = 0.01; // stands are cut whole, so a plan seldom lies exactly on a limit

function drawBinding() {
  const plan = state.chosen, groups = new Map();
  for (const term of ungrouped(data.limits)) {
    for (const side of ["under", "over"].filter((one) => term[one])) {
      const bound = targetOf(term, plan), value = valueOf(plan, term.slot), room = side === "under" ? value - bound : bound - value;
      const words = term.factor ? (side === "under" ? "flow: largest fall" : "flow: largest rise") : side === "under" ? "at least" : "at most";
      const key = JSON.stringify([term.name, words]), share = room / (Math.max(Math.abs(bound), Math.abs(value)) || 1);
      groups.set(key, [...(groups.get(key) ?? []), { term, bound, value, share, broken: room < -term.slack }]);
    }
  }
  const rows = [...groups].map(([key, sides]) => {
    const [name, words] = JSON.parse(key), nearest = sides.reduce((a, b) => (b.share < a.share ? b : a));
    const { slots } = data.outcomes.find((outcome) => outcome.name === name), periodOf = ({ term }) => slots.indexOf(term.slot) + 1;
    const broken = sides.filter((one) => one.broken), tight = sides.filter(({ share }) => share <= BINDS_WITHIN);
    const within = (which) => (slots.length > 1 ? ` in period ${which.map(periodOf).join(", ")}` : "");
    const isRule = data.conflicts.includes(name) && nearest.bound === 0;
    const verdict = Number.isNaN(nearest.value) ? "Left out" : broken.length ? `BROKEN${within(broken)}` : isRule ? "Kept (a rule)"
      : tight.length ? `Binds${within(tight)}` : `${(100 * nearest.share).toFixed(1)}% to spare${within([nearest])}`;
    const status = html("td", { class: broken.length ? "wraps short" : tight.length && !isRule ? "wraps binds" : "wraps" }, verdict);
    return row("td", [fill(titleCell(name), {}, [html("small", {}, `, ${words}`)]), number(nearest.bound), number(nearest.value), status]);
  });
  $("binding").replaceChildren(row("th", ["Limit", "Bound", "Nearest", "Status"]), ...rows);
}
