// The land: what may be cut, how the plan manages it, and the openings that it makes.
import { max, sum } from "d3-array";
import { areaHeads, Card, heading, type PlanProps, pure, row, shareCell, Table } from "../parts";
import type { Payload, Use } from "../payload";
import { openingsOf, sizeClasses } from "../plan/openings";
import { isInShares, type Plan, scheduleOf } from "../plan/plans";
import { capital, count, number, percent, withUnit, writerFor } from "../words";

const MOST_SCHEDULES_LISTED = 200;
export const LandBase = pure(({ data, hasLocks }: { data: Payload; hasLocks: boolean }) => {
  const { landBase, hasArea } = data.stands;
  if (!hasArea && landBase.length < 3) return null;
  const sizes = landBase.map(({ area, stands }) => area ?? stands ?? 0);
  const write = writerFor(sizes);
  return (
    <Card id="land" title="Land base" hint={hasLocks && "Before the locks that were set on this page."}>
      <Table id="land" heads={["Land", "Stands", ...areaHeads(data), "Share"]}>
        {landBase.map(({ label, isTotal, stands }, place) => {
          const area = hasArea ? [write(sizes[place])] : [];
          const cells = [isTotal ? label : `Less: ${label}`, stands === null ? "" : number(stands), ...area];
          return row([...cells, percent(sizes[place] / sizes[0])], isTotal ? "total" : "less");
        })}
      </Table>
    </Card>
  );
});

function usesOf(data: Payload, plan: Plan): Use[] {
  const { regime, regimes, name, names } = data.schedules;
  const uses = (regime ? regimes : names).map((own) => ({ name: own, stands: 0, area: 0 }));
  for (let stand = 0; stand < data.stands.ids.length; stand++) {
    if (!data.stands.forested[stand]) continue;
    const use = uses[(regime ?? name)[scheduleOf(data, plan, stand)]];
    use.stands++;
    use.area += data.stands.area[stand];
  }
  return uses;
}

export const Uses = pure(({ data, plan }: PlanProps) => {
  if (!data.schedules.areNamed) return null;
  const sizeOf = (use: Use) => (data.stands.hasArea ? use.area : use.stands);
  const uses = (data.onePlan?.uses ?? usesOf(data, plan)).filter(({ stands }) => stands);
  uses.sort((a, b) => sizeOf(b) - sizeOf(a));
  const whole = sum(uses, sizeOf) || 1;
  const rest = uses.splice(MOST_SCHEDULES_LISTED);
  if (rest.length) {
    uses.push({ name: count(rest.length, "other"), stands: sum(rest, (one) => one.stands), area: sum(rest, sizeOf) });
  }
  const word = data.schedules.regime ? "regime" : "schedule";
  const write = writerFor(uses.map(sizeOf));
  return (
    <Card id="schedules" title={`${capital(word)}s in this plan`} class="long">
      <Table id="schedules" heads={[capital(word), "Stands", ...areaHeads(data), "Share"]}>
        {uses.map((use) => {
          const area = data.stands.hasArea ? [write(use.area)] : [];
          return row([use.name, number(use.stands), ...area, shareCell(sizeOf(use) / whole)]);
        })}
      </Table>
    </Card>
  );
});

export const Openings = pure(({ data, plan }: PlanProps) => {
  const openings = data.stands.hasArea && data.stands.pairs && !isInShares(data) ? openingsOf(data, plan) : [];
  if (!openings.length) return null;
  const { areaUnit: unit, largestOpening: limit } = data;
  const classes = sizeClasses(openings, limit);
  const cut = sum(classes, (one) => one.cut);
  const write = writerFor([cut]);
  const hasGreenUp = data.calendar.stillOpen.some((first, period) => first < period) || data.stands.cutover;
  const hint = [
    `The largest is ${withUnit(number(max(openings, ({ size }) => size) ?? 0), unit)}`,
    limit ? `, against a limit of ${withUnit(number(limit), unit)}.` : ".",
    " Neighbours that are felled in one period make one opening",
    hasGreenUp ? ", with any beside them that haven’t greened up." : ".",
  ];
  const heads = [heading({ label: "Size", unit }), "Openings", heading({ label: "Area felled", unit }), "Share"];
  return (
    <Card id="openings" title="Sizes of openings" hint={hint.join("")}>
      <Table id="openings" heads={heads}>
        {classes.map((one) => row([one.label, number(one.openings), write(one.cut), shareCell(one.cut / cut)]))}
        {row(["All", number(openings.length), write(cut), ""], "total")}
      </Table>
    </Card>
  );
});
