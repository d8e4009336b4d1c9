// All plans, by two outcomes.
import { least } from "d3-array";
import { useMemo } from "preact/hooks";
import { Axes, across, up } from "../chart";
import { clamp, type Point } from "../map/raster";
import { Card, Legend, pure, Select } from "../parts";
import { extentOf, type Plan } from "../plan/plans";
import { shownColumns } from "../report/outcomes";
import { chooseByHand } from "../state";
import { nameOf } from "../view";
import { capital, titleOf } from "../words";
import { crowd, markedPlans, OUT_OF_VIEW, type PlotProps } from "./crowd";

const SCATTER_HEIGHT = 380;
const CLICK_WITHIN = 16;
const PureAxes = pure(Axes);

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
