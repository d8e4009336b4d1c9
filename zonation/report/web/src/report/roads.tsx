// What is done to the roads in each period, and what each mill gets.
import { sum } from "d3-array";
import { Card, heading, type PlanProps, pure, row, Table } from "../parts";
import { isInShares, outcomeNamed } from "../plan/plans";
import { stretchesOf } from "../plan/traffic";
import { count, isDated, number, periodTitle, writerFor } from "../words";

const MOST_LISTED = 400;
const FIRST_LISTED = 20;

/** These outcomes in each period, and in all. */
function ByPeriod({ data, plan, id, names }: PlanProps & { id: string; names: string[] }) {
  const { calendar } = data;
  const columns = names.map((name) => {
    const outcome = outcomeNamed(data, name);
    const values = outcome.slots.map((slot) => plan.values[slot]);
    return { ...outcome, values, write: writerFor(values, 1e-6) };
  });
  const years = (text: string) => (isDated(calendar) ? [text] : []);
  const totals = columns.map(({ name, values, write }) => (name === "road_open" ? "" : write(sum(values))));
  return (
    <Table id={id} heads={["Period", ...years("Years"), ...columns.map(heading)]}>
      {calendar.spans.map((span, place) =>
        row([place + 1, ...years(span.replace("years ", "")), ...columns.map((one) => one.write(one.values[place]))]),
      )}
      {row(["All", ...years(""), ...totals], "total")}
    </Table>
  );
}

export const RoadWork = pure(({ data, plan }: PlanProps) => {
  if (!data.roads || isInShares(data)) return null;
  const hint = "The cost of roads is for building and upkeep. These costs are not discounted.";
  return (
    <>
      <Card id="road-work" title="Road work" hint={hint}>
        <ByPeriod {...{ data, plan }} id="road-work" names={data.roads.work} />
      </Card>
      <Card id="deliveries" title="Deliveries to the mills">
        <ByPeriod {...{ data, plan }} id="deliveries" names={data.roads.deliveries} />
      </Card>
    </>
  );
});

export const RoadsToBuild = pure(
  ({ data, plan, period, listsAll }: PlanProps & { period: number; listsAll: boolean }) => {
    const { roads, calendar, scoring } = data;
    if (!roads || isInShares(data) || roads.isBuilt.every(Boolean)) return null;
    const built = stretchesOf(roads, plan, period).filter(({ builtIn }) => builtIn === period);
    built.sort((one, other) => other.volume - one.volume);
    const listed = built.slice(0, listsAll ? MOST_LISTED : FIRST_LISTED);
    const hint = [
      built.length
        ? `${count(built.length, "segment")} of ${number(sum(built, ({ segment }) => roads.km[segment]))} km in all, with the busiest first.`
        : "No road is built in this period.",
      built.length > listed.length && `The first ${listed.length} are listed.`,
    ];
    const heads = [
      "Segment",
      heading({ label: "Length", unit: "km" }),
      heading({ label: "Cost of building", unit: outcomeNamed(data, "npv").unit }),
      heading({ label: "Wood in this period", unit: outcomeNamed(data, scoring.products[0]).unit }),
    ];
    const title = `Roads to build in ${periodTitle(calendar, period).replace("Period", "period")}`;
    return (
      <Card id="new-roads" title={title} class="wide long" hint={hint.filter(Boolean).join(" ")}>
        {built.length > 0 && (
          <Table id="new-roads" heads={heads}>
            {listed.map(({ segment, volume }) =>
              row([roads.ids[segment], roads.km[segment].toFixed(2), number(roads.buildCost[segment]), number(volume)]),
            )}
          </Table>
        )}
      </Card>
    );
  },
);
