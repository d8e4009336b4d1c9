// Charts of one plan: volumes and indicators by period, and ages.
import { cumsum, max, min, sum } from "d3-array";
import { across, bar, Chart, periodTicks, up } from "../chart";
import { Card, Legend, type LegendKey, type PlanProps, pure } from "../parts";
import type { Payload } from "../payload";
import { isInShares, outcomeNamed } from "../plan/plans";
import { targetOf } from "../plan/scoring";
import { ageClasses, ageKeys } from "../plan/timeline";
import { number, periodName, periodTitle, titleOf, withUnit } from "../words";
import { type Series, seriesOf } from "./periods";

type ChartProps = PlanProps & { width: number };

/** Bars for series that share a unit, with their targets and hard limits. */
function ByPeriod({
  data,
  plan,
  width,
  id,
  title,
  series,
}: ChartProps & { id: string; title: string; series: Series[] }) {
  const { calendar, palette, scoring } = data;
  const { periods } = calendar;
  const kinds = [
    {
      label: "Target",
      colour: palette.ink,
      terms: scoring.goals.filter(({ name }) => !scoring.openEnded.includes(name)),
    },
    { label: "Hard limit", colour: palette.conflict, terms: scoring.rules.flatMap(({ terms }) => terms) },
  ];
  const levels = kinds.flatMap(({ terms, ...key }) =>
    series.flatMap(({ name }, place) =>
      terms
        .filter((term) => term.name === name)
        .map((term) => ({
          key,
          place,
          period: term.slot - outcomeNamed(data, name).slots[0],
          level: targetOf(term, plan),
        })),
    ),
  );
  const heights = [0, ...series.flatMap(({ values }) => values.slice(0, periods)), ...levels.map(({ level }) => level)];
  const x = across([0.5, periods + 0.5], width);
  const y = up([1.1 * (min(heights) ?? 0), 1.1 * (max(heights) ?? 0) || 1]);
  const each = 0.8 / series.length;
  const leftOf = (place: number, period: number) => period + 0.6 + place * each;
  const colourOf = (place: number) => palette.series[place % palette.series.length];
  const bars = series.flatMap(({ label, unit, values }, place) =>
    values.slice(0, periods).map((value, period) => {
      const sides = [0.05, 0.95].map((share) => leftOf(place, period) + share * each);
      const note = `${label}, ${periodTitle(calendar, period + 1)}: ${withUnit(number(value, scoring.noise), unit)}`;
      return bar(x, y, sides, [Math.min(value, 0), Math.max(value, 0)], colourOf(place), note);
    }),
  );
  const keys: LegendKey[] = [
    ...(series.length > 1 ? series.map(({ label }, place) => ({ label, colour: colourOf(place) })) : []),
    ...[...new Set(levels.map(({ key }) => key))].map((key): LegendKey => ({ ...key, shape: "line" })),
  ];
  const yTitle = titleOf(series.length > 1 ? { label: "Volume", unit: series[0].unit } : series[0]);
  return (
    <Card id={id} title={title}>
      <Chart
        id={id}
        {...{ x, y, yTitle }}
        xTitle={calendar.axis}
        xTicks={periodTicks(1, periods, width)}
        xText={(period) => periodName(calendar, period)}
      >
        {bars}
        {levels.map(({ key, place, period, level }) => (
          <line
            class="level"
            x1={x(leftOf(place, period))}
            x2={x(leftOf(place + 1, period))}
            y1={y(level)}
            y2={y(level)}
            stroke={key.colour}
          />
        ))}
      </Chart>
      <Legend keys={keys} />
    </Card>
  );
}

export const PeriodCharts = pure((props: ChartProps) => {
  const { products, charted } = props.data.scoring;
  const all = props.data.calendar.periods ? seriesOf(props.data, props.plan) : [];
  const volumes = all.filter(({ name }) => products.includes(name));
  const isStock = ({ name }: Series) => name === "growing_stock";
  const others = all.filter((series) => charted.includes(series.name) || isStock(series));
  return (
    <>
      {volumes.length > 0 && <ByPeriod {...props} id="volumes" title="Volume cut" series={volumes} />}
      {others.map((series, place) =>
        isStock(series) ? (
          <ByPeriod {...props} id="stock" title={`${series.label}, after each period’s cuts`} series={[series]} />
        ) : (
          <ByPeriod {...props} id={`indicator-${place}`} title={series.label} series={[series]} />
        ),
      )}
    </>
  );
});

export const AgeClasses = pure(({ data, plan, width }: ChartProps) => {
  const { calendar, stands, areaUnit } = data;
  if (!calendar.periods || isInShares(data) || !stands.age || !stands.hasArea) return null;
  const areas = ageClasses(data, plan);
  const keys = ageKeys(data);
  const x = across([-0.5, calendar.periods + 0.5], width);
  const y = up([0, 1.03 * sum(areas[0])]);
  const bars = areas.flatMap((classes, period) => {
    const tops = cumsum(classes);
    return classes.map((area, place) => {
      const note = `${periodTitle(calendar, period)}, age ${keys[place].label}: ${withUnit(number(area), areaUnit)}`;
      return bar(x, y, [period - 0.42, period + 0.42], [tops[place] - area, tops[place]], keys[place].colour, note);
    });
  });
  const xText = (period: number) => (period ? periodName(calendar, period) : "Today");
  return (
    <Card id="age-classes" title="Age classes, after each period’s cuts">
      <Chart
        id="age-classes"
        {...{ x, y, xText }}
        xTitle={calendar.axis}
        yTitle={`Area (${areaUnit})`}
        xTicks={periodTicks(0, calendar.periods, width)}
      >
        {bars}
      </Chart>
      <Legend keys={keys} />
    </Card>
  );
});

export const ReserveAges = pure(({ data, width }: { data: Payload; width: number }) => {
  if (!data.onePlan?.ages) return null;
  const { edges, reserve, rest } = data.onePlan.ages;
  const keys = [
    { label: "Reserve", colour: data.palette.reserve },
    { label: "The rest of the forest", colour: data.palette.harvest },
  ];
  const x = across([edges[0], edges[edges.length - 1]], width);
  const y = up([0, 1.05 * (max(reserve, (area, place) => area + rest[place]) ?? 0)]);
  const gap = (edges[1] - edges[0]) / 20;
  const bars = reserve.flatMap((area, place) =>
    [area, rest[place]].map((own, layer) => {
      const note = `${keys[layer].label}: ${withUnit(number(own), data.areaUnit)}`;
      return bar(
        x,
        y,
        [edges[place] + gap, edges[place + 1] - gap],
        [layer * area, layer * area + own],
        keys[layer].colour,
        note,
      );
    }),
  );
  return (
    <Card id="ages" title="Ages of the reserve">
      <Chart id="ages" {...{ x, y }} xTitle="Age today (years)" yTitle={`Area (${data.areaUnit})`}>
        {bars}
      </Chart>
      <Legend keys={keys} />
    </Card>
  );
});
