// The box that follows the pointer, about a stand or a plan.
import { useLayoutEffect, useRef } from "preact/hooks";
import { targetLabel } from "./choice/locks";
import { modeOf } from "./map/map";
import { clamp } from "./map/raster";
import { type PageProps, row } from "./parts";
import { describeSchedule, type Plan, scheduleOf } from "./plan/plans";
import { actionIn, ageAt } from "./plan/timeline";
import type { Tip as Pointed } from "./state";
import { nameOf } from "./view";
import { capital, number, periodTitle, titleOf, withUnit } from "./words";

function aboutStand({ data, state, view }: PageProps, stand: number): string[][] {
  const { stands, schedules, reserveWord } = data;
  const choiceOf = (plan: Plan) => describeSchedule(data, scheduleOf(data, plan, stand));
  const rows = view.plan ? [["This plan", choiceOf(view.plan)]] : [];
  rows.push(...(view.compared ?? []).map((plan, place) => [`Plan ${"AB"[place]}`, choiceOf(plan)]));
  const lock = state.choice.locks.find((one) => one.stands.includes(stand));
  if (lock) rows.push(["Locked to", targetLabel(data, lock)]);
  if (view.plan && stands.forested[stand] && modeOf(data, state, view) === "time") {
    const schedule = scheduleOf(data, view.plan, stand);
    const age = ageAt(data, stand, schedule, state.period);
    const now =
      schedules.events.actions[actionIn(data, schedule, state.period)].label || (age >= 0 && `Age ${number(age)}`);
    if (now) rows.push([periodTitle(data.calendar, state.period), now]);
  }
  const keeping = view.inView.filter((plan) => schedules.reserve[scheduleOf(data, plan, stand)]);
  const share = data.front ? keeping.length / view.inView.length : data.onePlan?.frequency?.[stand];
  if (reserveWord && stands.forested[stand] && Number.isFinite(share)) {
    rows.push([
      `${capital(reserveWord)} in`,
      `${Math.round(100 * Number(share))}% of ${data.front ? "the plans in view" : "the runs"}`,
    ]);
  }
  if (stands.hasArea) rows.push(["Area", withUnit(number(stands.area[stand]), data.areaUnit)]);
  rows.push(...stands.attributes.map(({ name, texts, codes }) => [name, texts[codes[stand]]]));
  if (stands.moreAttributes) rows.push([`${stands.moreAttributes} more`, "in plan.gpkg"]);
  return rows;
}

export function Tip({ tip, ...props }: PageProps & { tip: Pointed }) {
  const { data, state } = props;
  const box = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => {
    if (!box.current) return;
    const { offsetWidth: width, offsetHeight: height, style } = box.current;
    style.left = `${Math.max(0, tip.x + width + 30 > innerWidth ? tip.x - width - 14 : tip.x + 14)}px`;
    style.top = `${clamp(tip.y + 14, 0, Math.max(0, innerHeight - height - 6))}px`;
  });
  const aboutPlan = (plan: Plan) =>
    (data.front?.axes ?? []).map((slot) => [
      titleOf(data.scoring.columns[slot]),
      number(plan.values[slot], data.scoring.noise),
    ]);
  const rows = "stand" in tip ? aboutStand(props, tip.stand) : aboutPlan(tip.plan);
  return (
    <div id="tip" role="status" ref={box}>
      <b>{"stand" in tip ? `Stand ${data.stands.ids[tip.stand]}` : capital(nameOf(tip.plan, state.kept))}</b>
      <table>
        <tbody>{rows.map((cells) => row(cells))}</tbody>
      </table>
    </div>
  );
}
