// Which weight to put on the boundary: Marxan's BLM.
import { Card, heading, row, Table } from "../parts";
import { number } from "../words";
import type { FrontProps } from "./controls";

export function BoundaryWeights({ data, front, state }: FrontProps) {
  if (!data.weightAdvice) return null;
  const { word, advice, rows } = data.weightAdvice;
  const heads = [`${word} from`, "To", "Best plan", ...front.axes.map((slot) => heading(data.scoring.columns[slot]))];
  return (
    <Card id="boundary-weights" title="How much should the boundary weigh?" hint={advice} class="wide long">
      <Table id="boundary-weights" heads={heads}>
        {rows.map(({ plan, lowest, highest, isKnee }) => {
          const figures = front.axes.map((slot) => number(state.plans[plan - 1].values[slot]));
          const weights = [number(lowest), highest === null ? "no limit" : number(highest)];
          return row([...weights, String(plan), ...figures], isKnee ? "total" : undefined);
        })}
      </Table>
    </Card>
  );
}
