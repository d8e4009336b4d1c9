// For the planner rather than the client: the penalty, what holds the plan back, and the search.
import { extent, group, least, sum } from "d3-array";
import { scaleLog } from "d3-scale";
import { across, Chart, up } from "../chart";
import { Card, heading, Legend, type LegendKey, type PlanProps, pure, row, shareCell, Table } from "../parts";
import type { Payload, Rule, Term } from "../payload";
import { isGroup, outcomeNamed, type Plan } from "../plan/plans";
import { amountOf, BINDS_WITHIN, isWeighted, penaltyOf, roomOf, targetOf, whenOf } from "../plan/scoring";
import { inFull, number, percent } from "../words";

function weightInWords({ under, over, power }: Term): string {
  const sides =
    under && over && under !== over ? `${inFull(under)} under, ${inFull(over)} over` : inFull(under || over);
  return power === 2 ? `${sides}, squared` : sides;
}

export const Penalty = pure(({ data, plan, terms }: PlanProps & { terms: Term[] }) => {
  const total = penaltyOf(terms, plan);
  if (!terms.length || Number.isNaN(total)) return null;
  const bound = data.onePlan?.bound ?? null;
  const byGoal = group(terms.filter(isWeighted), ({ name }) => (isGroup(data, name) ? null : name));
  const openEnded = terms.filter((term) => isWeighted(term) && data.scoring.openEnded.includes(term.name));
  const [first] = openEnded;
  const from = openEnded.length === 1 ? `, which is ${number(first.target)}` : "";
  return (
    <Card id="penalties" title="The penalty">
      <p>
        The search minimises a penalty: each goal’s miss, times its weight. This plan’s is{" "}
        <b id="penalty">{number(total)}</b>.{" "}
        {bound !== null && (
          <>
            No plan’s is below <b id="bound">{number(bound)}</b>.{" "}
          </>
        )}
        {first && `A goal with no target is counted from a bound that no plan passes${from}.`}
      </p>
      <Table id="penalties" heads={["Goal", "Weight", "Penalty", "Share"]}>
        {[...byGoal].map(([name, own]) => {
          const amount = sum(own, (term) => amountOf(term, plan));
          const [label, weight] =
            name === null ? ["All groups", ""] : [heading(outcomeNamed(data, name)), weightInWords(own[0])];
          return row([label, weight, number(amount), shareCell(total ? amount / total : 0)]);
        })}
      </Table>
    </Card>
  );
});

function bindingRow(data: Payload, plan: Plan, rule: Rule, terms: Term[]) {
  const nearest = least(terms, (term) => roomOf(term, plan)) ?? terms[0];
  const broken = terms.filter((term) => amountOf(term, plan) > 0);
  const tight = terms.filter((term) => roomOf(term, plan) <= BINDS_WITHIN);
  const value = plan.values[nearest.slot];
  let status = <td class="wraps">{`${percent(roomOf(nearest, plan))} to spare${whenOf(data, [nearest])}`}</td>;
  if (Number.isNaN(value)) status = <td>Not measured</td>;
  else if (broken.length) status = <td class="wraps broken">{`Broken${whenOf(data, broken)}`}</td>;
  else if (tight.length) status = <td class="wraps binds">{`Binds${whenOf(data, tight)}`}</td>;
  const side = nearest.factor ? `largest ${nearest.under ? "fall" : "rise"}` : nearest.under ? "at least" : "at most";
  const { label, unit } = outcomeNamed(data, nearest.name);
  const what = rule.terms.some(({ name }) => name !== nearest.name)
    ? rule.text
    : heading({ label, unit: `${unit}, ${side}` });
  return row([what, number(targetOf(nearest, plan), data.scoring.noise), number(value, data.scoring.noise), status]);
}

export const Binding = pure(({ data, plan }: PlanProps) => {
  const rules = data.scoring.rules.filter(({ isBan }) => !isBan);
  if (!rules.length) return null;
  const hint =
    "A limit binds if the plan is within 1% of it. Easing such a limit is the likeliest way to a better plan.";
  return (
    <Card id="binding" title="Which limits bind" hint={hint} class="wide long">
      <Table id="binding" heads={["Limit", "Bound", "Nearest", "Status"]}>
        {rules.flatMap((rule) => {
          const eased = new Set(rule.eased); // no easing could loosen these
          const sides = group(
            rule.terms.filter(({ slot }) => !eased.has(slot)),
            ({ under }) => under > 0,
          );
          return [...sides.values()].map((terms) => bindingRow(data, plan, rule, terms));
        })}
      </Table>
    </Card>
  );
});

export const Convergence = pure(({ data, width }: { data: Payload; width: number }) => {
  const { history = [], bound = null } = data.onePlan ?? {};
  if (!history.length) return null;
  const [low = 0, high = 0] = extent([...history.map(([, penalty]) => penalty), ...(bound ? [bound] : [])]);
  const [last, best] = history[history.length - 1];
  const x = across([0, Math.max(last, 5)], width);
  const even = up([low - (high - low) / 20, high + (high - low) / 20]);
  const y = low > 0 && high > 20 * low ? scaleLog([low / 1.2, high * 1.2], even.range()) : even;
  const { reserve: colour, ink } = data.palette;
  const keys: LegendKey[] = [{ label: "Best plan so far", colour, shape: "line" }];
  if (bound) keys.push({ label: "Proven lower bound", colour: ink, shape: "line" });
  const points = history.map(([generation, penalty]) => `${x(generation)},${y(penalty)}`).join(" ");
  return (
    <Card id="history" title="Convergence" class="screen-only">
      <Chart id="history" {...{ x, y }} xTitle="Generation" yTitle="Penalty">
        <polyline points={points} fill="none" stroke={colour} stroke-width={2} />
        <circle cx={x(last)} cy={y(best)} r={3} fill={colour} />
        {bound ? (
          <line x1={x.range()[0]} x2={x.range()[1]} y1={y(bound)} y2={y(bound)} stroke={ink} stroke-dasharray="6 4" />
        ) : null}
      </Chart>
      <Legend keys={keys} />
    </Card>
  );
});

export function WeightRanges({ data }: { data: Payload }) {
  if (!data.onePlan?.ranges.length) return null;
  const write = (weight: number | null) => (weight === null ? "no limit" : number(weight));
  const hint = "Within its range, with the others fixed, no other plan of the front is better.";
  return (
    <Card id="ranges" title="How far each weight can move" hint={hint}>
      <Table id="ranges" heads={["Goal", "Weight", "Lowest", "Highest"]}>
        {data.onePlan.ranges.map(({ goal, weight, lowest, highest }) =>
          row([goal, ...[weight, lowest, highest].map(write)]),
        )}
      </Table>
    </Card>
  );
}
