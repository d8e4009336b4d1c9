// Axes and bars. A chart has a viewBox, so that all of it scales together, on a screen or on paper.
import { type Axis, axisBottom, axisLeft } from "d3-axis";
import { type ScaleContinuousNumeric, scaleLinear } from "d3-scale";
import { select } from "d3-selection";
import type { ComponentChildren } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import { short } from "./words";

export type Scale = ScaleContinuousNumeric<number, number>;
export const MARGIN = { left: 72, right: 16, top: 10, bottom: 42 };
export const CHART_HEIGHT = 260;

/** Where all values are the same, it reaches a little to each side of them. */
export function linear([low, high]: number[], pixels: [number, number]): Scale {
  const isFlat = !(high - low > 1e-9 * Math.abs(high));
  const room = isFlat ? Math.abs(high) / 100 || 1 : 0;
  return scaleLinear([low - room, high + room], pixels);
}

export const across = (span: number[], width: number): Scale => linear(span, [MARGIN.left, width - MARGIN.right]);
export const up = (span: number[], height = CHART_HEIGHT): Scale => linear(span, [height - MARGIN.bottom, MARGIN.top]);

export interface AxesProps {
  x: Scale;
  y: Scale;
  xTitle: string;
  yTitle: string;
  xTicks?: number[];
  xText?: (value: number) => string;
}

/** Most axes stay as they are from one plan to the next. */
function useAxis(axis: Axis<number>, scale: Scale, width: number) {
  const group = useRef<SVGGElement>(null);
  useLayoutEffect(() => {
    if (group.current) select(group.current).call(axis);
  }, [String([scale.domain(), scale.range(), width])]);
  return group;
}

export function Axes({ x, y, xTitle, yTitle, xTicks, xText = short }: AxesProps) {
  const [left, right] = x.range();
  const [bottom, top] = y.range();
  const isLabelled = y.tickFormat(6); // a logarithmic scale labels only some of its ticks
  const yAxis = axisLeft<number>(y).tickValues(y.ticks(6).filter(isLabelled)).tickFormat(short);
  const beside = useAxis(yAxis.tickSize(left - right).tickPadding(6), y, right);
  const xAxis = axisBottom<number>(x)
    .tickValues(xTicks ?? x.ticks(5))
    .tickFormat(xText);
  const below = useAxis(xAxis.tickSizeOuter(0), x, right);
  return (
    <>
      <g ref={beside} class="y-axis" transform={`translate(${left} 0)`} />
      <g ref={below} class="x-axis" transform={`translate(0 ${bottom})`} />
      <text x={(left + right) / 2} y={bottom + 36} text-anchor="middle">
        {xTitle}
      </text>
      <text transform={`translate(12 ${(bottom + top) / 2}) rotate(-90)`} text-anchor="middle">
        {yTitle}
      </text>
    </>
  );
}

export function Chart({ id, children, ...axes }: AxesProps & { id: string; children: ComponentChildren }) {
  const width = axes.x.range()[1] + MARGIN.right;
  return (
    <svg id={id} viewBox={`0 0 ${width} ${CHART_HEIGHT}`} role="img" aria-label={`${axes.yTitle} by ${axes.xTitle}`}>
      <Axes {...axes} />
      {children}
    </svg>
  );
}

export function bar(x: Scale, y: Scale, [left, right]: number[], [low, high]: number[], colour: string, note: string) {
  if (Number.isNaN(low + high)) return null;
  return (
    <rect x={x(left)} width={x(right) - x(left)} y={y(high)} height={Math.max(0, y(low) - y(high))} fill={colour}>
      <title>{note}</title>
    </rect>
  );
}

/** Every so many periods, so that at most about ten are named. */
export function periodTicks(first: number, last: number, width: number): number[] {
  const step = Math.ceil((last - first + 1) / Math.min(10, Math.floor(width / 55)));
  return Array.from({ length: Math.floor((last - first) / step) + 1 }, (_, place) => first + place * step);
}
