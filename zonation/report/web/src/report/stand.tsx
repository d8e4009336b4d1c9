// One stand: its schedule in the plan, and the others that it could take.
import { heading, type PageProps, type PlanProps, pure, row, Table } from "../parts";
import { describeSchedule, isInShares, scheduleOf, schedulesOf } from "../plan/plans";
import { amountsOf, eventsOf } from "../plan/timeline";
import type { View } from "../view";
import { count, isDated, number, some, withUnit } from "../words";
import { eventCells, eventHeads } from "./periods";

const MOST_ALTERNATIVES_LISTED = 100;

export const focusOf = ({ focus: { stands, unknown } }: View): number | null =>
  stands.length === 1 && !unknown.length ? stands[0] : null;

export function StandPanel({ data, state, view, update }: PageProps) {
  if (isInShares(data)) return null;
  const stand = focusOf(view);
  const typed = state.standText.trim();
  const pieces = some(view.focus.stands.map((own) => data.stands.ids[own]));
  const isWrong = stand === null && typed !== "";
  return (
    <div id="stand-panel">
      <input
        type="text"
        id="stand-id"
        aria-label="A stand's id"
        aria-invalid={isWrong}
        placeholder={data.ground ? "Click a stand, or type its id" : "Type a stand’s id"}
        value={state.standText}
        onInput={(event) => update({ standText: event.currentTarget.value })}
      />
      <p id="stand-fault" class="fault" role="status">
        {isWrong &&
          (view.focus.unknown.length ? `There is no stand “${typed}”.` : `Type one id${pieces && `: ${pieces}`}.`)}
      </p>
      {stand !== null && view.plan && <Stand data={data} plan={view.plan} stand={stand} />}
    </div>
  );
}

const Stand = pure(({ data, plan, stand }: PlanProps & { stand: number }) => {
  const { stands, schedules, calendar } = data;
  const write = (value: number) => number(value, data.scoring.noise);
  const totalsOf = (schedule: number) =>
    schedules.totalHeadings.map((_, place) => schedules.totals[place * schedules.name.length + schedule]);
  const chosen = scheduleOf(data, plan, stand);
  const events = eventsOf(data, chosen);
  const age = stands.age?.[stand] ?? Number.NaN;
  const facts = [
    stands.hasArea && withUnit(number(stands.area[stand]), data.areaUnit),
    age >= 0 && `${number(age)} years old`,
    describeSchedule(data, chosen),
  ];
  const others = schedulesOf(data, stand).filter((one) => one !== chosen && schedules.allowed[one]);
  others.sort((a, b) => (totalsOf(b)[0] ?? 0) - (totalsOf(a)[0] ?? 0));
  const listed = others.slice(0, MOST_ALTERNATIVES_LISTED);
  const all = schedules.counts[stand] - schedules.allowed[chosen];
  const line = (one: number) => [
    describeSchedule(data, one) + (one === chosen ? " (this plan)" : ""),
    ...totalsOf(one).map(write),
  ];
  const eventsHeads = [
    isDated(calendar) ? "Years" : "When",
    ...eventHeads(data),
    ...schedules.events.headings.map(heading),
  ];
  return (
    <div id="stand">
      <h2 id="stand-title">
        Stand {stands.ids[stand]}: {facts.filter(Boolean).join(", ")}
      </h2>
      {events.length > 0 && (
        <Table id="stand-schedule" heads={eventsHeads}>
          {events.map((event) =>
            row([
              calendar.spans[schedules.events.period[event]],
              ...eventCells(data, event),
              ...amountsOf(data, event).map(write),
            ]),
          )}
        </Table>
      )}
      <p id="stand-note" class="hint">
        {all
          ? `It has ${count(all, "other schedule")}${listed.length < all ? `, of which ${listed.length} are listed` : ""}. The figures are this stand’s own: a change also moves the forest’s goals and limits.`
          : "It has no other schedule that the rules and locks allow."}
      </p>
      {all > 0 && (
        <Table id="stand-others" heads={["Schedule", ...schedules.totalHeadings.map(heading)]}>
          {row(line(chosen), "total")}
          {listed.map((one) => row(line(one)))}
        </Table>
      )}
    </div>
  );
});
