// Selecting stands, locking them, and what that costs.
const RESERVE = -1; // a lock is to this, or to a place in data.names
const locks = new Map(), selected = new Set();
const LOCK_COLOUR = "#000", SELECTION_COLOUR = "#00b7c7";

const fits = (row, lock) => (lock === RESERVE ? data.zones[data.rowZone[row]] === "reserve" : data.rowName[row] === lock);
const mayTake = (stand, lock) => rowsOf(stand).some((row) => data.rowAllowed[row] && fits(row, lock));
const lockLabel = (stand, lock) =>
  lock === RESERVE ? "Reserve" : data.named ? data.names[lock] : describeSchedule(rowsOf(stand).find((row) => fits(row, lock)));

function locksToSend() {
  const groups = new Map([...locks.values()].map((lock) => [lock, []]));
  for (const [stand, lock] of locks) groups.get(lock).push(data.ids[stand]);
  const target = (lock) => (lock === RESERVE ? { to: "reserve" } : data.named ? { schedule: data.names[lock] } : { to: +data.names[lock] });
  return [...groups].map(([lock, stands]) => ({ ...target(lock), stands }));
}

function select(stands, typed = false) {
  selected.clear();
  for (const stand of stands) if (zoneOf(0, stand) !== "non-forest") selected.add(stand);
  const offers = new Map(), before = $("lock-to").value;
  for (const stand of selected) {
    for (const row of rowsOf(stand).filter((one) => data.rowAllowed[one])) {
      const lock = fits(row, RESERVE) ? RESERVE : data.rowName[row];
      if (!offers.has(lock)) offers.set(lock, lockLabel(stand, lock));
    }
  }
  $("lock-to").replaceChildren(...[...offers].sort(([a], [b]) => a - b).map(([value, label]) => html("option", { value }, label)));
  if (before && offers.has(+before)) $("lock-to").value = before;
  if (!typed) $("lock-stands").value = [...selected].map((stand) => data.ids[stand]).join(", ");
  $("lock").disabled = $("lock-to").disabled = !offers.size;
  $("unlock").disabled = ![...selected].some((stand) => locks.has(stand));
  $("lock-note").textContent = selected.size ? `${number(selected.size)} stand(s) selected.` : "";
  drawMap();
}
const toggle = (stand) => stand < 0 || select(selected.delete(stand) ? [...selected] : [...selected, stand]);

function relock(change, note = "") {
  change();
  select([]);
  $("lock-note").textContent = note;
  limitsChanged();
}

function setUpLocks() {
  const places = new Map(data.ids.map((id, stand) => [id, stand]));
  $("lock-stands").oninput = ({ target: { value } }) => {
    const ids = places.has(value) ? [value] : value.split(/[,;]/).map((id) => id.trim()).filter(Boolean), unknown = ids.filter((id) => !places.has(id));
    select(ids.filter((id) => places.has(id)).map((id) => places.get(id)), true);
    if (unknown.length) $("lock-note").append(` There is no stand ${unknown.slice(0, 5).join(", ")}.`);
  };
  $("lock").onclick = () => {
    const lock = +$("lock-to").value, able = [...selected].filter((stand) => mayTake(stand, lock)), left = selected.size - able.length;
    relock(() => able.forEach((stand) => locks.set(stand, lock)), left ? `${number(left)} stand(s) may not take that, and were left as they were.` : "");
  };
  $("unlock").onclick = () => relock(() => selected.forEach((stand) => locks.delete(stand)));
  $("unlock-all").onclick = () => relock(() => locks.clear());
  $("lock-hint").hidden = !data.centres;
  if (data.centres) setUpLasso();
}

function setUpLasso() {
  const canvas = $("map"), at = (event) => [event.offsetX * map.ratio, event.offsetY * map.ratio];
  canvas.addEventListener("pointerdown", (event) => {
    map.pressed = { stand: standAt(event), at: at(event) };
    if ($("lasso").checked) (map.lasso = [at(event)]), canvas.setPointerCapture(event.pointerId);
  });
  canvas.addEventListener("pointermove", (event) => {
    if (map.pressed && Math.hypot(...at(event).map((value, i) => value - map.pressed.at[i])) > 5 * map.ratio) map.pressed = null;
    if (map.lasso) (map.lasso.push(at(event)), hideTip(), drawMap());
  });
  canvas.addEventListener("pointerup", () => {
    const { lasso, pressed } = map, path = new Path2D(), pen = canvas.getContext("2d");
    map.lasso = map.pressed = null;
    if (pressed) return toggle(pressed.stand), drawMap();
    if (!lasso) return;
    traceRings(path, [lasso]);
    select([...selected, ...range(data.ids.length).filter((stand) => pen.isPointInPath(path, ...map.view.at(data.centres, stand)))]);
  });
  canvas.addEventListener("pointercancel", () => ((map.lasso = map.pressed = null), drawMap()));
  canvas.addEventListener("keydown", (event) => {
    if (event.key === "Enter" && map.focus !== null) toggle(map.focus);
    if (event.key === "Escape") select([]);
  });
}

function drawLocksOnMap(pen) {
  const radius = clamp(map.view.typical / 7, 1.5 * map.ratio, 5 * map.ratio);
  const marks = (stands, size) => [...stands].map((stand) => dot(map.view.at(data.centres, stand), size));
  strokeLines(pen, marks(locks.keys(), radius / 2), LOCK_COLOUR, radius / map.ratio);
  strokeLines(pen, marks(selected, 1.6 * radius), SELECTION_COLOUR, 2);
  if (map.lasso) strokeLines(pen, [map.lasso], SELECTION_COLOUR, 1.5);
  return [locks.size && ["Dot: locked", LOCK_COLOUR], selected.size && ["Ring: selected", SELECTION_COLOUR]].filter(Boolean);
}

function drawLockCost() {
  const free = bestOf(state.withinLimits), held = bestOf(state.inView), known = locks.size && held !== null;
  $("unlock-all").disabled = !locks.size;
  $("lock-cost").hidden = !known;
  $("lock-summary").textContent = locks.size ? `${number(locks.size)} stand(s) locked.` : "No stand is locked.";
  if (!known) return;
  const [before, after] = [free, held].map(penaltyOf), share = before > 0 ? ` (${(100 * Math.abs(after / before - 1)).toFixed(1)}%)` : "";
  if (data.terms.length) $("lock-summary").append(free === held ? " They cost nothing." : ` They change the penalty by ${signed(after - before)}${share}.`);
  const columns = data.headlines.map((name) => data.columns.indexOf(name));
  $("lock-cost").replaceChildren(row("th", ["Best plan", "No locks", "Locked", "Change"]), ...outcomeRows(columns, [free, held]));
}

hooks.setUp.push(setUpLocks);
hooks.onMap.push(drawLocksOnMap);
hooks.afterUpdate.push(drawLockCost);
hooks.aboutStand.push((stand) => (locks.has(stand) ? [["Locked to", lockLabel(stand, locks.get(stand))]] : []));
hooks.admits.push((plan) => {
  for (const [stand, lock] of locks) if (!fits(scheduleOf(plan, stand), lock)) return false;
  return true;
});
