// The map's two layers.
import { useLayoutEffect, useRef } from "preact/hooks";
import type { Lock } from "../choice/locks";
import { type LegendKey, pure } from "../parts";
import type { Palette } from "../payload";
import { drawMap, drawRings, type Sheet } from "./drawing";
import type { Marks } from "./marks";
import type { Paint } from "./paint";
import { clamp, type Frame, type Point } from "./raster";

export const LOCKED: LegendKey = { label: "Locked", colour: "#000", shape: "dot" };
export const SELECTED: LegendKey = { label: "Selected", colour: "#00b7c7", shape: "ring" };

interface PictureProps {
  sheet: Sheet;
  paint: Paint;
  marks: Marks;
  palette: Palette;
  locks?: Lock[];
  selected?: number[];
}

export const Picture = pure(({ sheet, paint, marks, palette, locks = [], selected = [] }: PictureProps) => {
  const canvas = useRef<HTMLCanvasElement>(null);
  const { frame } = sheet;
  useLayoutEffect(() => {
    const pen = canvas.current?.getContext("2d");
    if (!pen) return;
    drawMap(pen, sheet, paint, marks, palette);
    const radius = clamp(frame.typical / 7, 1.5, 5);
    const locked = locks.flatMap(({ stands }) => stands);
    drawRings(pen, frame, locked, radius / 2, LOCKED.colour, radius);
    drawRings(pen, frame, selected, 1.6 * radius, SELECTED.colour, 2);
  });
  return <canvas ref={canvas} width={frame.pixels[0]} height={frame.pixels[1]} />;
});

/** Apart from the canvas, so that these move without the stands being drawn again. */
export function Overlay({ frame, focus, lasso }: { frame: Frame; focus: number | null; lasso: Point[] | null }) {
  const [cx, cy] = focus === null ? [] : frame.centreOf(focus);
  return (
    <svg viewBox={`0 0 ${frame.width} ${frame.height}`} aria-hidden="true" fill="none">
      {focus !== null && <circle cx={cx} cy={cy} r={7} stroke="#fff" stroke-width={4} />}
      {focus !== null && <circle id="focus" cx={cx} cy={cy} r={7} stroke="#000" stroke-width={2} />}
      {lasso && <polyline points={lasso.join(" ")} stroke={SELECTED.colour} stroke-width={2} />}
    </svg>
  );
}
