// What the two plots of all plans share. Each has the crowd in one layer, and the rest in an SVG above that.
import { useLayoutEffect, useRef } from "preact/hooks";
import { PIN_COLOURS } from "../map/paint";
import { clamp, type Point } from "../map/raster";
import { pure } from "../parts";
import type { Plan } from "../plan/plans";
import type { Layout } from "../state";
import type { FrontProps } from "./controls";

export type PlotProps = FrontProps & { layout: Layout };
export const OUT_OF_VIEW = "#c3c9ce";

const DOT = 2.6;

export function markedPlans({ data, state, view }: FrontProps) {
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

export function crowd({ data, state, view, layout }: PlotProps, own: Omit<CrowdProps, "plans" | "inView" | "colour">) {
  const Crowd = layout.isPrint ? CrowdOnPaper : CrowdOnScreen;
  return <Crowd plans={state.plans} inView={view.inView} colour={data.palette.reserve} {...own} />;
}
