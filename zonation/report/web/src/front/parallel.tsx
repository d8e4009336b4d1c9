// All plans, as lines across the objectives. A drag along an axis sets limits.
import { brushY, type D3BrushEvent } from "d3-brush";
import { select } from "d3-selection";
import { useLayoutEffect, useMemo, useRef } from "preact/hooks";
import { linear, type Scale } from "../chart";
import { clamp, type Point } from "../map/raster";
import { Card, pure } from "../parts";
import type { Heading } from "../payload";
import { extentOf, type Plan } from "../plan/plans";
import { setSpan, type Update } from "../state";
import { short, titleOf } from "../words";
import { crowd, markedPlans, type PlotProps } from "./crowd";

const PARALLEL_HEIGHT = 270;
const MOST_TITLE_LINES = 6;
const NARROWEST_AXIS = 90; // many axes scroll rather than overprint

export function Parallel(props: PlotProps) {
  const { data, front, state, view, update, layout } = props;
  const { plans } = state;
  const width = Math.max(layout.full, NARROWEST_AXIS * front.axes.length);
  const height = PARALLEL_HEIGHT;
  const step = width / front.axes.length;
  const { axes, pointsOf } = useMemo(() => {
    const lines = Math.max(...front.axes.map((slot) => titleLines(data.scoring.columns[slot], step).length));
    const pixels: Point = [height - 22, 13 * Math.max(lines, 2) + 36];
    const axes = front.axes.map((slot, place) => ({
      slot,
      x: (place + 0.5) * step,
      y: linear(extentOf([slot], plans), pixels),
    }));
    const pointsOf = (plan: Plan) => axes.map(({ slot, x, y }): Point => [x, y(plan.values[slot])]);
    return { axes, pointsOf };
  }, [front, plans, step]);
  const hint = <span class="hint">A line is a plan. Drag along an axis to set limits; click it to clear them.</span>;
  return (
    <Card id="parallel" title="All plans" class="wide" tools={hint}>
      <div class="scroll">
        <div
          id="parallel"
          class="plot"
          style={{
            aspectRatio: `${width} / ${height}`,
            minWidth: layout.isPrint ? 0 : `${NARROWEST_AXIS * axes.length}px`,
          }}
        >
          {crowd(props, { pointsOf, width, height, strength: 4 })}
          <svg viewBox={`0 0 ${width} ${height}`} role="img" aria-label="Parallel coordinates of all plans">
            <g fill="none">
              {markedPlans(props).flatMap(({ plan, colour }) => [
                <polyline points={pointsOf(plan).join(" ")} stroke="#fff" stroke-width={5} />,
                <polyline points={pointsOf(plan).join(" ")} stroke={colour} stroke-width={2.5} />,
              ])}
            </g>
            {axes.map(({ slot, x, y }) => {
              const column = data.scoring.columns[slot];
              const place = front.quantities.findIndex(({ name }) => name === column.name);
              const [min, max] = ["min", "max"].map(
                (side) =>
                  view.limits.find((limit) => limit.quantity.name === column.name && limit.side === side)?.bound,
              );
              return (
                <BrushedAxis
                  {...{ column, place, x, y, step, min, max, update }}
                  waits={state.choice.method === "questions"}
                />
              );
            })}
          </svg>
        </div>
      </div>
    </Card>
  );
}

/** A word that is too long for a line is broken. */
function wrapped(text: string, letters: number): string[] {
  const lines: string[] = [];
  for (const word of text.match(new RegExp(`[^ -]{1,${letters}}[ -]*`, "gu")) ?? []) {
    const last = lines.length - 1;
    if (last >= 0 && (lines[last] + word).trimEnd().length <= letters) lines[last] += word;
    else lines.push(word);
  }
  return lines.slice(0, MOST_TITLE_LINES);
}
const titleLines = (column: Heading, step: number): string[] => wrapped(titleOf(column), Math.floor(step / 7));

interface AxisProps {
  column: Heading;
  /** Among the front's quantities. */
  place: number;
  x: number;
  y: Scale;
  step: number;
  min: number | undefined;
  max: number | undefined;
  /** Whether only the drag's end counts, as a question takes too long to work out at every move. */
  waits: boolean;
  update: Update;
}

const BrushedAxis = pure(({ column, place, x, y, step, min, max, waits, update }: AxisProps) => {
  const group = useRef<SVGGElement>(null);
  const brush = useMemo(() => brushY<unknown>(), []);
  const isDragged = useRef(false);
  const [bottom, top] = y.range();
  const [low, high] = y.domain();
  useLayoutEffect(() => {
    if (!group.current) return;
    const unit = 10 ** Math.floor(Math.log10((high - low) / 200));
    const textAt = (pixel: number) => String(+(Math.round(y.invert(pixel) / unit) * unit).toPrecision(12));
    brush.on("start brush end", ({ type, selection, sourceEvent }: D3BrushEvent<unknown>) => {
      if (!sourceEvent) return;
      isDragged.current = type !== "end";
      if (type === "start" || (waits && type === "brush")) return;
      const [upper, lower] = (selection as Point | null) ?? [top, bottom];
      update(setSpan(place, lower < bottom ? textAt(lower) : "", upper > top ? textAt(upper) : ""));
    });
    if (isDragged.current) return;
    // A drag past an end leaves that side without a limit.
    brush.extent([
      [-18, top - 12],
      [18, bottom + 12],
    ]);
    const upper = max === undefined ? top : y(clamp(max, low, high));
    const lower = min === undefined ? bottom : y(clamp(min, low, high));
    const held: Point | null = min === undefined && max === undefined ? null : [upper, Math.max(lower, upper + 1)];
    select(group.current).call(brush).call(brush.move, held);
  });
  return (
    <g transform={`translate(${x} 0)`} text-anchor="middle">
      {titleLines(column, step).map((text, line) => (
        <text y={13 + 13 * line} class="halo">
          {text}
        </text>
      ))}
      <line y1={bottom} y2={top} stroke="currentColor" />
      <text y={top - 7} class="halo">
        {short(high)}
      </text>
      <text y={bottom + 16} class="halo">
        {short(low)}
      </text>
      <g ref={group} class="brush" />
    </g>
  );
});
