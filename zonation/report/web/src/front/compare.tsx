// Two plans side by side, and the stands in which they differ.
import { range, rollup, sum } from "d3-array";
import { Card, type PageProps, pure, row, Table } from "../parts";
import type { KeptPlan, Payload } from "../payload";
import { Difference, describeSchedule, differenceOf, type Pair, scheduleOf } from "../plan/plans";
import { columnFigure, figureRows, shownColumns } from "../report/outcomes";
import { nameOf, settingsBroken } from "../view";
import { count, number, some, withUnit } from "../words";

const MOST_STANDS_LISTED = 100;

export function Compare({ data, state, view }: PageProps) {
  const pair = view.compared;
  if (!pair) return null;
  const faults = pair.flatMap((plan, place) => {
    const broken = [
      ...(plan.feasible ? [] : ["a rule of the problem"]),
      ...settingsBroken(data, view.limits, state.choice.locks, plan),
    ];
    return broken.length ? [`${"AB"[place]} breaks ${some(broken, 3)}.`] : [];
  });
  return (
    <>
      {!view.asking?.question && (
        <Card id="compare" title="Compare plans" class="long">
          {faults.length > 0 && (
            <p id="compare-fault" class="fault">
              {faults.join(" ")}
            </p>
          )}
          <Figures data={data} pair={pair} kept={state.kept} showsAll={state.showsAllOutcomes} />
        </Card>
      )}
      <Differences data={data} pair={pair} kept={state.kept} />
    </>
  );
}

interface PairProps {
  data: Payload;
  pair: Pair;
  kept: KeptPlan[];
}
const headsOf = ({ pair, kept }: PairProps): string[] =>
  pair.map((plan, place) => `${"AB"[place]}: ${nameOf(plan, kept)}`);

const Figures = pure((props: PairProps & { showsAll: boolean }) => {
  const { data, pair, showsAll } = props;
  const figures = shownColumns(data, showsAll).map((slot) => columnFigure(data, slot));
  figures.sort((a, b) => Number(isOfAPeriod(data, a.slots[0])) - Number(isOfAPeriod(data, b.slots[0])));
  return (
    <Table id="compare" heads={["Outcome", ...headsOf(props), "B − A"]}>
      {figureRows(data, figures, pair)}
    </Table>
  );
});

const isOfAPeriod = (data: Payload, slot: number): boolean =>
  data.scoring.outcomes.some(({ slots }) => slots.length > 1 && slot >= slots[0] && slot < slots[0] + slots.length);

const Differences = pure((props: PairProps) => {
  const { data, pair } = props;
  const { stands, reserveWord } = data;
  const differing = range(stands.ids.length).filter((stand) => pair[0].genes[stand] !== pair[1].genes[stand]);
  const counts = rollup(
    differing,
    (own) => own.length,
    (stand) => differenceOf(data, pair, stand),
  );
  const many = (kind: Difference) => number(counts.get(kind) ?? 0);
  const area = stands.hasArea
    ? ` (${withUnit(number(sum(differing, (stand) => stands.area[stand])), data.areaUnit)})`
    : "";
  const moved = data.schedules.areNamed ? "have different schedules" : "are cut in different periods";
  const kinds = `: ${many(Difference.ReserveInA)} are ${reserveWord} only in A, ${many(Difference.ReserveInB)} only in B, and ${many(Difference.Schedule)} ${moved}`;
  const largest = stands.hasArea ? differing.toSorted((a, b) => stands.area[b] - stands.area[a]) : differing;
  const listed = differing.length > MOST_STANDS_LISTED ? largest.slice(0, MOST_STANDS_LISTED) : differing;
  const rest = `The ${stands.hasArea ? "largest" : "first"} ${listed.length} are listed. Download each plan to have them all.`;
  return (
    <Card id="differences" title="Stands that differ" class="long">
      <p id="difference" class="hint">
        {count(differing.length, "stand")} differ{differing.length === 1 ? "s" : ""}
        {differing.length > 0 && area + (reserveWord ? kinds : "")}. {listed.length < differing.length && rest}
      </p>
      {listed.length > 0 && (
        <Table id="differences" heads={["Stand", ...headsOf(props)]}>
          {listed.map((stand) =>
            row([stands.ids[stand], ...pair.map((plan) => describeSchedule(data, scheduleOf(data, plan, stand)))]),
          )}
        </Table>
      )}
    </Card>
  );
});
