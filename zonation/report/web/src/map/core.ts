// The core of the reserve or of the old forest: its stands, less a strip along all other forest.
import type { Payload } from "../payload";
import { isInShares, type Plan, scheduleOf } from "../plan/plans";
import { clamp, type Frame } from "./raster";

export interface CoreMark {
  label: string;
  width: number;
  /** By stand. */
  sides: Uint8Array;
}
const [NEITHER, INSIDE, OUTSIDE] = [0, 1, 2];
const CELLS = 128; // across a grid that tells which stands lie near those inside

/** The reserve's or, with a period counted from 1, the old forest's. */
export function coreOf(data: Payload, plan: Plan, period: number | null): CoreMark | null {
  const core = data.schedules.cores.find(({ byPeriod }) => byPeriod === (period !== null));
  if (!core || period === 0 || isInShares(data)) return null;
  const layers = core.byPeriod ? data.calendar.periods : 1;
  const sides = Uint8Array.from(data.stands.forested, (isForest, stand) => {
    if (!isForest) return NEITHER;
    return core.inside[scheduleOf(data, plan, stand) * layers + (period ?? 1) - 1] ? INSIDE : OUTSIDE;
  });
  return sides.includes(INSIDE) ? { label: core.label, width: core.width, sides } : null;
}

/** `stands` has the stand under each pixel, and `colour` is packed as a pixel is. */
export function corePicture(frame: Frame, stands: Uint32Array, core: CoreMark, colour: number): HTMLCanvasElement {
  const [width, height] = frame.pixels;
  const canvas = Object.assign(document.createElement("canvas"), { width, height });
  const pen = canvas.getContext("2d");
  const { ground, points } = frame.shapes;
  if (!pen || !ground.outlines) return canvas;
  const image = new ImageData(width, height);
  const pixels = new Uint32Array(image.data.buffer);
  for (let i = 0; i < pixels.length; i++) if (stands[i] && core.sides[stands[i] - 1] === INSIDE) pixels[i] = colour;
  pen.putImageData(image, 0, 0);
  const reach = (core.width / ground.metresAStep) * frame.pixelsAStep;
  pen.scale(frame.ratio, frame.ratio);
  Object.assign(pen, { globalCompositeOperation: "destination-out", lineWidth: 2 * reach });
  Object.assign(pen, { lineJoin: "round", lineCap: "round" });
  const { ringStart, firstRing } = ground.outlines;
  for (const stand of standsNear(frame, core.sides, reach)) {
    pen.beginPath();
    for (let ring = firstRing[stand]; ring < firstRing[stand + 1]; ring++) {
      for (let i = ringStart[ring]; i < ringStart[ring + 1]; i++) {
        pen[i === ringStart[ring] ? "moveTo" : "lineTo"](frame.x(points[2 * i]), frame.y(points[2 * i + 1]));
      }
    }
    pen.stroke();
  }
  return canvas;
}

/** Those outside that may be within so many pixels of a stand inside, and of the view. Wide lines are slow to draw. */
function standsNear(frame: Frame, sides: Uint8Array, reach: number): number[] {
  const { boxes } = frame.shapes;
  const cellsOf = (stand: number, margin: number): number[] => {
    const [left, right] = [frame.x(boxes[4 * stand]) - margin, frame.x(boxes[4 * stand + 2]) + margin];
    const [top, bottom] = [frame.y(boxes[4 * stand + 3]) - margin, frame.y(boxes[4 * stand + 1]) + margin];
    if (right < 0 || left > frame.width || bottom < 0 || top > frame.height) return [];
    const cell = (at: number, size: number) => clamp(Math.floor((CELLS * at) / size), 0, CELLS - 1);
    const cells: number[] = [];
    for (let y = cell(top, frame.height); y <= cell(bottom, frame.height); y++) {
      for (let x = cell(left, frame.width); x <= cell(right, frame.width); x++) cells.push(y * CELLS + x);
    }
    return cells;
  };
  const isTaken = new Uint8Array(CELLS * CELLS);
  const every = [...sides.keys()];
  for (const stand of every) if (sides[stand] === INSIDE) for (const cell of cellsOf(stand, 0)) isTaken[cell] = 1;
  return every.filter((stand) => sides[stand] === OUTSIDE && cellsOf(stand, reach).some((cell) => isTaken[cell]));
}
