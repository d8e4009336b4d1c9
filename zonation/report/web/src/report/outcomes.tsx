// Outcomes in a table: of one plan, or of two side by side.
import { range } from "d3-array";
import { Card, heading, type PlanProps, pure, row, Table } from "../parts";
import type { Figure, Payload } from "../payload";
import { figureOf, isOfNothing, type Plan } from "../plan/plans";
import { number, signed } from "../words";

export const columnFigure = (data: Payload, slot: number): Figure => ({
  ...data.scoring.columns[slot],
  slots: [slot],
  factor: 1,
  note: "",
});

/** What plans of a front are told apart by: the figures at the top, and the objectives. */
export function keyFigures(data: Payload): Figure[] {
  const axes = (data.front?.axes ?? []).map((slot) => columnFigure(data, slot));
  const headlines = data.scoring.headlines
    .filter(({ name }) => !axes.some((axis) => axis.name === `${name}_sum`))
    .map((one) => (one.slots.length > 1 ? { ...one, label: `${one.label}, mean of the periods` } : one));
  return [...new Map([...headlines, ...axes].map((figure) => [figure.name, figure])).values()];
}

/** Those that the problem is about, but for the groups, which have their own table. */
export function shownColumns({ scoring: { outcomes, columns } }: Payload, showsAll: boolean): number[] {
  const hidden = outcomes.filter(({ isShown, groupArea }) => !(isShown || showsAll) || groupArea !== null);
  const slots = new Set(hidden.flatMap((outcome) => outcome.slots));
  return range(columns.length).filter((slot) => !slots.has(slot));
}

/** With two plans, a last cell has their difference. */
export function figureRows(data: Payload, figures: Figure[], plans: Plan[]) {
  const { noise } = data.scoring;
  return figures.map((figure) => {
    const values = plans.map((plan) => figureOf(figure, plan));
    const write = (value: number) => (isOfNothing(data, figure.name, value) ? "none" : number(value, noise));
    const change = plans.length === 2 ? [signed(values[1] - values[0], noise)] : [];
    return !Number.isNaN(values[0]) && row([heading(figure), ...values.map(write), ...change]);
  });
}

export const Outcomes = pure(({ data, plan, showsAll }: PlanProps & { showsAll: boolean }) => {
  const { outcomes, products, charted } = data.scoring;
  const tabled = outcomes.filter(({ name }) => products.includes(name) || charted.includes(name));
  const byPeriod = new Set(tabled.flatMap(({ slots }) => slots));
  const slots = shownColumns(data, showsAll).filter((slot) => !byPeriod.has(slot));
  if (!slots.length) return null;
  return (
    <Card
      id="outcomes"
      title="Outcomes"
      hint={byPeriod.size > 0 && "The others are under “Period by period”."}
      class="long"
    >
      <Table id="outcomes" heads={["Outcome", "This plan"]}>
        {figureRows(
          data,
          slots.map((slot) => columnFigure(data, slot)),
          [plan],
        )}
      </Table>
    </Card>
  );
});
