// A plan's figures for each period, and the list of one period's work.
import { range, sum } from "d3-array";
import type { ComponentChild } from "preact";
import { areaHeads, Button, Card, heading, type PlanProps, pure, row, Select, Table } from "../parts";
import type { Heading, Payload } from "../payload";
import { isInShares, outcomeNamed, type Plan, scheduleOf, workedArea } from "../plan/plans";
import { amountsOf, eventIn, NO_EVENT } from "../plan/timeline";
import type { Update } from "../state";
import { count, isDated, number, periodTitle, withUnit, writerFor } from "../words";

const MOST_WORK_LISTED = 400;
const FIRST_WORK_LISTED = 20; // on a front's page, where a long list would slow each move of a slider

export interface Series extends Heading {
  /** One for each period, and then one for the whole horizon. */
  values: number[];
}

export function seriesOf(data: Payload, plan: Plan): Series[] {
  const { periodColumns, charted } = data.scoring;
  const width = data.calendar.periods + 1;
  const own = periodColumns.map((column, place) => ({
    ...column,
    values: [...plan.figures.subarray(place * width, (place + 1) * width)],
  }));
  const others = charted
    .filter((name) => !own.some((column) => column.name === name))
    .map((name) => outcomeNamed(data, name));
  const isHarvest = (name: string) => data.scoring.harvests.some(({ outcomes }) => outcomes.includes(name));
  return own.concat(
    others.map((outcome) => {
      const values = outcome.slots.map((slot) => plan.values[slot]);
      return { ...outcome, values: [...values, isHarvest(outcome.name) ? sum(values) : Number.NaN] };
    }),
  );
}

export const Periods = pure(({ data, plan }: PlanProps) => {
  const { calendar } = data;
  const columns = calendar.periods ? seriesOf(data, plan) : [];
  if (!columns.length) return null;
  const writers = columns.map(({ values }) => writerFor(values.slice(0, -1), 1e-6));
  const years = (text: string) => (isDated(calendar) ? [text] : []);
  const cells = (place: number) => columns.map(({ values }, column) => writers[column](values[place]));
  const addsUp = columns.some(({ values }) => !Number.isNaN(values[calendar.periods]));
  return (
    <Card id="periods" title="Period by period" class={calendar.periods > 30 ? "wide long" : "wide"}>
      <Table id="periods" heads={["Period", ...years("Years"), ...columns.map(heading)]}>
        {calendar.spans.map((span, place) => row([place + 1, ...years(span.replace("years ", "")), ...cells(place)]))}
        {addsUp && row(["All", ...years(""), ...cells(calendar.periods)], "total")}
      </Table>
    </Card>
  );
});

export function eventHeads({ schedules: { events } }: Payload): ComponentChild[] {
  return [...(events.areKnown ? ["Action"] : []), ...(events.age ? [heading({ label: "Age", unit: "years" })] : [])];
}

export function eventCells({ schedules: { events, regime } }: Payload, event: number): string[] {
  const action = events.actions[event === NO_EVENT ? 0 : events.action[event]];
  const hasAge = action.label && (regime || action.isFinal);
  return [...(events.areKnown ? [action.label] : []), ...(events.age ? [hasAge ? number(events.age[event]) : ""] : [])];
}

interface WorkProps extends PlanProps {
  period: number;
  listsAll: boolean;
  update: Update;
}

export const Work = pure(({ data, plan, period, listsAll, update }: WorkProps) => {
  const { calendar, stands, schedules, areaUnit } = data;
  const { events } = schedules;
  if (!calendar.periods || isInShares(data)) return null;
  const eventOf = (stand: number) => eventIn(data, scheduleOf(data, plan, stand), period);
  const isWorked = (stand: number) =>
    events.areKnown
      ? events.action[eventOf(stand)] > 0
      : stands.forested[stand] && !schedules.reserve[scheduleOf(data, plan, stand)];
  const work = range(stands.ids.length).filter(isWorked);
  const listed = work.slice(0, listsAll ? MOST_WORK_LISTED : FIRST_WORK_LISTED);
  const amounts = listed.map((stand) => amountsOf(data, eventOf(stand)));
  const writers = events.headings.map((_, place) =>
    writerFor(
      amounts.map((own) => own[place]),
      data.scoring.noise,
    ),
  );
  const hasNames = schedules.areNamed && !schedules.regime;
  const show = (event: Event, stand: number) => {
    event.preventDefault();
    update({ standText: stands.ids[stand] });
    document.getElementById("stand-panel")?.scrollIntoView({ block: "center" });
  };
  const area = stands.hasArea ? ` on ${withUnit(number(sum(work, (stand) => workedArea(data, stand))), areaUnit)}` : "";
  const hint = [
    work.length ? `${count(work.length, "stand")}${area}.` : "Nothing is cut in this period.",
    work.length > listed.length && `The first ${listed.length} are listed.`,
    !events.areKnown && "The table of schedules doesn’t say which rows are cuts, so these are all the managed stands.",
    events.areKnown && !data.scoring.harvests.length && "Thinnings aren’t listed, as no product names a volume.",
  ];
  const tools = (
    <>
      {!listsAll && work.length > listed.length && (
        <Button id="more-work" onClick={() => update({ listsAllWork: true })}>
          List more
        </Button>
      )}
      <Select
        id="work-period"
        label="Show"
        value={period}
        options={range(1, calendar.periods + 1).map((own) => [own, periodTitle(calendar, own)])}
        onChoose={(workPeriod) => update({ workPeriod })}
      />
    </>
  );
  const heads = [
    "Stand",
    ...(hasNames ? ["Schedule"] : []),
    ...eventHeads(data),
    ...areaHeads(data),
    ...events.headings.map(heading),
  ];
  const title = `Work in ${periodTitle(calendar, period).replace("Period", "period")}`;
  return (
    <Card id="work" title={title} class="wide long" tools={tools} hint={hint.filter(Boolean).join(" ")}>
      {work.length > 0 && (
        <Table id="work" heads={heads}>
          {listed.map((stand, place) =>
            row([
              <button type="button" class="link" onClick={(event) => show(event, stand)}>
                {stands.ids[stand]}
              </button>,
              ...(hasNames ? [schedules.names[schedules.name[scheduleOf(data, plan, stand)]]] : []),
              ...eventCells(data, eventOf(stand)),
              ...(stands.hasArea ? [workedArea(data, stand).toFixed(2)] : []),
              ...amounts[place].map((amount, column) => writers[column](amount)),
            ]),
          )}
        </Table>
      )}
    </Card>
  );
});
