// The views of all plans. Each has the crowd in one layer, and the rest in an SVG of the same size above it.
import { least } from "d3-array";
import { brushY, type D3BrushEvent } from "d3-brush";
import { select } from "d3-selection";
import { useLayoutEffect, useMemo, useRef } from "preact/hooks";
import { Axes, across, linear, type Scale, up } from "../chart";
import { PIN_COLOURS } from "../map/paint";
import { clamp, type Point } from "../map/raster";
import { Card, Legend, pure, Select } from "../parts";
import type { Heading } from "../payload";
import { extentOf, type Plan } from "../plan/plans";
import { shownColumns } from "../report/outcomes";
import { chooseByHand, type Layout, setSpan, type Update } from "../state";
import { nameOf } from "../view";
import { capital, short, titleOf } from "../words";
import type { FrontProps } from "./controls";

type PlotProps = FrontProps & { layout: Layout };
const OUT_OF_VIEW = "#c3c9ce";
const SCATTER_HEIGHT = 380;
const PARALLEL_HEIGHT = 270;
const NARROWEST_AXIS = 80; // many axes scroll rather than overprint
const CLICK_WITHIN = 16;
const DOT = 2.6;
const PureAxes = pure(Axes);

function markedPlans({ data, state, view }: FrontProps) {
  const pins = (view.asking?.question ?? state.choice.pins).map((plan, place) => ({
    plan,
    colour: PIN_COLOURS[place],
    letter: "AB"[place],
  }));
  const all = [...pins, { plan: view.plan, colour: data.palette.conflict, letter: "" }];
  return all.flatMap(({ plan, ...rest }) => (plan ? [{ plan, ...rest }] : []));
}

interface CrowdProps {
  plans: Plan[];
  inView: Plan[];
  colour: string;
  /** How dark a single plan is. */
  strength: number;
  /** One for a dot, and more for a line. */
  pointsOf: (plan: Plan) => Point[];
  width: number;
  height: number;
}

function layersOf({ plans, inView, colour, strength }: CrowdProps) {
  const isInView = new Set(inView);
  return [
    { plans: plans.filter((plan) => !isInView.has(plan)), colour: OUT_OF_VIEW, opacity: 0.35 },
    { plans: inView, colour, opacity: clamp(strength / Math.sqrt(inView.length), 0.08, 0.8) },
  ];
}

const CrowdOnScreen = pure((props: CrowdProps) => {
  const { pointsOf, width, height } = props;
  const canvas = useRef<HTMLCanvasElement>(null);
  const ratio = Math.min(devicePixelRatio, 2);
  useLayoutEffect(() => {
    const pen = canvas.current?.getContext("2d");
    if (!pen) return;
    pen.setTransform(ratio, 0, 0, ratio, 0, 0);
    pen.clearRect(0, 0, width, height);
    for (const { plans, colour, opacity } of layersOf(props)) {
      Object.assign(pen, { strokeStyle: colour, fillStyle: colour, globalAlpha: opacity });
      for (const points of plans.map(pointsOf)) {
        pen.beginPath();
        if (points.length === 1) {
          pen.arc(...points[0], DOT, 0, 2 * Math.PI);
          pen.fill();
        } else {
          for (const point of points) pen.lineTo(...point);
          pen.stroke();
        }
      }
    }
  });
  return <canvas ref={canvas} width={Math.round(width * ratio)} height={Math.round(height * ratio)} />;
});

/** A canvas is quicker, but Chromium prints one at a slightly other scale than the SVG above it. */
function CrowdOnPaper(props: CrowdProps) {
  const mark = (points: Point[]) =>
    points.length === 1 ? (
      <circle cx={points[0][0]} cy={points[0][1]} r={DOT} stroke="none" />
    ) : (
      <polyline points={points.join(" ")} fill="none" />
    );
  return (
    <svg viewBox={`0 0 ${props.width} ${props.height}`} aria-hidden="true">
      {layersOf(props).map(({ plans, colour, opacity }) => (
        <g fill={colour} stroke={colour} fill-opacity={opacity} stroke-opacity={opacity}>
          {plans.map(props.pointsOf).map(mark)}
        </g>
      ))}
    </svg>
  );
}

function crowd({ data, state, view, layout }: PlotProps, own: Omit<CrowdProps, "plans" | "inView" | "colour">) {
  const Crowd = layout.isPrint ? CrowdOnPaper : CrowdOnScreen;
  return <Crowd plans={state.plans} inView={view.inView} colour={data.palette.reserve} {...own} />;
}

export function Scatter(props: PlotProps) {
  const { data, front, state, view, update, layout } = props;
  const { plans, scatter } = state;
  const { columns } = data.scoring;
  const isWide = layout.isPrint || (!data.ground && !data.isLive);
  const width = isWide ? layout.full : layout.half;
  const height = SCATTER_HEIGHT;
  const { x, y, at, pointsOf } = useMemo(() => {
    const [xs, ys] = scatter.map((slot) => {
      const [low, high] = extentOf([slot], plans);
      return [low - (high - low) / 30, high + (high - low) / 30];
    });
    const x = across(xs, width);
    const y = up(ys, height);
    const at = (plan: Plan): Point => [x(plan.values[scatter[0]]), y(plan.values[scatter[1]])];
    return { x, y, at, pointsOf: (plan: Plan) => [at(plan)] };
  }, [plans, scatter, width]);

  const nearest = (event: MouseEvent) => {
    const box = (event.currentTarget as HTMLElement).getBoundingClientRect();
    const [across, down] = [event.clientX - box.left, event.clientY - box.top].map((own) => (own * width) / box.width);
    const distance = (plan: Plan) => Math.hypot(at(plan)[0] - across, at(plan)[1] - down);
    const plan = least(view.inView, distance);
    return plan && distance(plan) < CLICK_WITHIN ? plan : null;
  };
  const point = (event: MouseEvent) => {
    const plan = nearest(event);
    update({ tip: plan && { plan, x: event.clientX, y: event.clientY } });
  };
  const step = (event: KeyboardEvent) => {
    const by = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (!by || !view.plan || !view.inView.length) return;
    const order = view.inView.toSorted((a, b) => at(a)[0] - at(b)[0]);
    update(chooseByHand(order[clamp(order.indexOf(view.plan) + by, 0, order.length - 1)]));
    event.preventDefault();
  };
  const slots = new Set([...front.axes, ...shownColumns(data, state.showsAllOutcomes)]);
  const options = [...slots].map((slot): [number, string] => [slot, columns[slot].label]);
  const marked = markedPlans(props);
  const keys = [
    ...marked.map(({ plan, colour, letter }) => ({
      label: `${letter || "Shown"}: ${nameOf(plan, state.kept)}`,
      colour,
    })),
    { label: layout.isPrint ? "Within the limits" : "In view (click to choose)", colour: data.palette.reserve },
    { label: "Outside", colour: OUT_OF_VIEW },
  ];
  return (
    <Card id="scatter" title="Two outcomes" class={isWide ? "wide" : ""}>
      <p class="tools">
        <Select
          id="scatter-y"
          label="Up"
          value={scatter[1]}
          options={options}
          onChoose={(slot) => update({ scatter: [scatter[0], slot] })}
        />
        <Select
          id="scatter-x"
          label="Across"
          value={scatter[0]}
          options={options}
          onChoose={(slot) => update({ scatter: [slot, scatter[1]] })}
        />
      </p>
      <div
        id="scatter"
        class="plot"
        style={{ aspectRatio: `${width} / ${height}` }}
        role="application"
        // biome-ignore lint/a11y/noNoninteractiveTabindex: it takes keys
        tabIndex={0}
        aria-label="Scatter of the plans. Left and right arrow keys step through them."
        onClick={(event) => nearest(event) && update(chooseByHand(nearest(event)))}
        onPointerMove={point}
        onPointerLeave={() => update({ tip: null })}
        onKeyDown={step}
      >
        {crowd(props, { pointsOf, width, height, strength: 16 })}
        <svg viewBox={`0 0 ${width} ${height}`} aria-hidden="true">
          <PureAxes x={x} y={y} xTitle={titleOf(columns[scatter[0]])} yTitle={titleOf(columns[scatter[1]])} />
          {marked.map(({ plan, colour, letter }) => (
            <g transform={`translate(${at(plan)})`} class={letter ? "pin" : "shown"}>
              <circle r={letter ? 8 : 6} fill={colour} stroke="#fff" stroke-width={1.5} />
              <text x={10} y={-6} class="halo" font-weight={700}>
                {letter}
              </text>
            </g>
          ))}
        </svg>
      </div>
      <Legend id="plan-legend" keys={keys.map((key) => ({ ...key, label: capital(key.label) }))} />
    </Card>
  );
}

export function Parallel(props: PlotProps) {
  const { data, front, state, view, update, layout } = props;
  const { plans } = state;
  const width = Math.max(layout.full, NARROWEST_AXIS * front.axes.length);
  const height = PARALLEL_HEIGHT;
  const step = width / front.axes.length;
  const { axes, pointsOf } = useMemo(() => {
    const pixels: Point = [height - 22, step < 110 ? 76 : 62];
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

function wrapped(text: string, letters: number): string[] {
  const lines: string[] = [];
  for (const word of text.split(" ")) {
    const last = lines.length - 1;
    if (last >= 0 && lines[last].length + word.length < letters) lines[last] += ` ${word}`;
    else lines.push(word);
  }
  return lines.slice(0, 4);
}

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
      {wrapped(titleOf(column), step / 6.6).map((text, line) => (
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
