// The stand under each pixel, worked out once for a viewpoint. A new plan then only recolours pixels.
import { range } from "d3-array";
import type { Ground } from "../payload";
import type { Viewpoint } from "../state";

export type Point = [number, number];
export const SCALE_BAR_HEIGHT = 22;
const CIRCLE = range(17).flatMap((i) => [Math.cos(((i % 16) * Math.PI) / 8), Math.sin(((i % 16) * Math.PI) / 8)]);
export const clamp = (value: number, low: number, high: number): number => Math.min(Math.max(value, low), high);

/** A forest may have millions of points, so they stay in one flat array, and a ring is a range of it. */
export interface Shapes {
  ground: Ground;
  points: Float64Array;
  box: number[];
  /** Four sides for each stand, so that those out of sight cost little. */
  boxes: Float64Array;
  /** Each stand's width, against that of a stand of mean area. */
  sizes: Float64Array;
}

export function shapesOf(ground: Ground, area: Float64Array): Shapes {
  const points = new Float64Array(ground.outlines?.moves ?? ground.centres);
  if (ground.outlines) for (let i = 2; i < points.length; i++) points[i] += points[i - 2];
  const boxes = new Float64Array(4 * area.length);
  for (let stand = 0; stand < area.length; stand++) {
    boxes.set(boxOf(points, firstPointOf(ground, stand), firstPointOf(ground, stand + 1)), 4 * stand);
  }
  const box = boxOf(boxes, 0, 2 * area.length).map((side, i) => side + (i < 2 ? -1 : 1));
  const mean = area.reduce((a, b) => a + b) / area.length || 1;
  return { ground, points, box, boxes, sizes: area.map((own) => Math.sqrt(own / mean)) };
}

const firstPointOf = ({ outlines }: Ground, stand: number): number =>
  outlines ? outlines.ringStart[outlines.firstRing[stand]] : stand;

/** The left, bottom, right and top of some of the points. */
function boxOf(points: Float64Array, first: number, end: number): number[] {
  let left = Infinity;
  let bottom = Infinity;
  let right = -Infinity;
  let top = -Infinity;
  for (let i = 2 * first; i < 2 * end; i += 2) {
    left = Math.min(left, points[i]);
    right = Math.max(right, points[i]);
    bottom = Math.min(bottom, points[i + 1]);
    top = Math.max(top, points[i + 1]);
  }
  return [left, bottom, right, top];
}

/** From the map's steps to the page's pixels, of which each is `ratio` of the canvas's own. */
export class Frame {
  readonly pixelsAStep: number;
  readonly centre: Point;
  /** How many pixels across a stand of mean area is. */
  readonly typical: number;

  constructor(
    readonly shapes: Shapes,
    readonly width: number,
    readonly height: number,
    readonly ratio: number,
    { zoom, centre }: Viewpoint,
  ) {
    const { ground, box, sizes } = shapes;
    const [left, bottom, right, top] = box;
    const fit = Math.min(width / (right - left), (height - SCALE_BAR_HEIGHT) / (top - bottom));
    const spacing = Math.sqrt(((right - left) * (top - bottom)) / sizes.length);
    this.pixelsAStep = (ground.outlines ? 0.98 : 0.92) * fit * zoom;
    this.centre = centre ?? [(left + right) / 2, (bottom + top) / 2];
    this.typical = this.pixelsAStep * (ground.outlines ? ground.standWidth : spacing);
  }

  get middle(): Point {
    return [this.width / 2, (this.height - SCALE_BAR_HEIGHT) / 2];
  }

  get pixels(): Point {
    return [Math.max(1, Math.round(this.width * this.ratio)), Math.max(1, Math.round(this.height * this.ratio))];
  }

  x(east: number): number {
    return this.width / 2 + (east - this.centre[0]) * this.pixelsAStep;
  }

  y(north: number): number {
    return (this.height - SCALE_BAR_HEIGHT) / 2 - (north - this.centre[1]) * this.pixelsAStep;
  }

  invert([x, y]: Point): Point {
    const [across, down] = this.middle;
    return [this.centre[0] + (x - across) / this.pixelsAStep, this.centre[1] - (y - down) / this.pixelsAStep];
  }

  centreOf(stand: number): Point {
    const { centres } = this.shapes.ground;
    return [this.x(centres[2 * stand]), this.y(centres[2 * stand + 1])];
  }
}

type Pen = Pick<CanvasRenderingContext2D, "beginPath" | "moveTo" | "lineTo" | "stroke">;

/** 1 + the stand's place for each of the canvas's pixels, or 0. With a pen, it outlines the stands that show. */
export function rasterise(frame: Frame, pen: Pen | null): Uint32Array {
  const { shapes, ratio } = frame;
  const [width, height] = frame.pixels;
  const stands = new Uint32Array(width * height);
  const fill = scanlineFiller(stands, width, height);
  const { ground, points, boxes, sizes } = shapes;
  const { outlines } = ground;
  let xy = new Float64Array(CIRCLE.length); // one stand's points, in the canvas's pixels
  const starts: number[] = [];
  for (let stand = 0; stand < sizes.length; stand++) {
    const radius = outlines ? 0 : clamp(0.33 * frame.typical * ratio * sizes[stand], 2, 40);
    const top = frame.y(boxes[4 * stand + 3]) * ratio - radius;
    const bottom = frame.y(boxes[4 * stand + 1]) * ratio + radius;
    const isBeside =
      frame.x(boxes[4 * stand + 2]) * ratio < -radius || frame.x(boxes[4 * stand]) * ratio > width + radius;
    if (isBeside || bottom < 0 || top > height) continue;
    const first = firstPointOf(ground, stand);
    const count = outlines ? firstPointOf(ground, stand + 1) - first : CIRCLE.length / 2;
    if (xy.length < 2 * count) xy = new Float64Array(4 * count);
    for (let i = 0; i < count; i++) {
      const own = 2 * (outlines ? first + i : first);
      xy[2 * i] = frame.x(points[own]) * ratio + (outlines ? 0 : radius * CIRCLE[2 * i]);
      xy[2 * i + 1] = frame.y(points[own + 1]) * ratio + (outlines ? 0 : radius * CIRCLE[2 * i + 1]);
    }
    const rings = outlines ? outlines.firstRing[stand + 1] - outlines.firstRing[stand] : 1;
    for (let ring = 0; ring < rings; ring++)
      starts[ring] = outlines ? outlines.ringStart[outlines.firstRing[stand] + ring] - first : 0;
    starts[rings] = count;
    if (fill(xy, starts, rings, top, bottom, stand + 1) && pen) outline(pen, xy, starts, rings);
  }
  return stands;
}

function outline(pen: Pen, xy: Float64Array, starts: number[], rings: number): void {
  pen.beginPath();
  for (let ring = 0; ring < rings; ring++) {
    pen.moveTo(xy[2 * starts[ring]], xy[2 * starts[ring] + 1]);
    for (let i = starts[ring] + 1; i < starts[ring + 1]; i++) pen.lineTo(xy[2 * i], xy[2 * i + 1]);
  }
  pen.stroke();
}

/** Or null. */
export function standAt(frame: Frame, stands: Uint32Array, point: Point): number | null {
  const [width, height] = frame.pixels;
  const [x, y] = point.map((at) => Math.floor(at * frame.ratio));
  const found = x >= 0 && x < width && y >= 0 && y < height && stands[y * width + x];
  return found ? found - 1 : null;
}

/** Returns a function that fills rings by the even-odd rule, and says whether it set any pixel. */
function scanlineFiller(pixels: Uint32Array, width: number, height: number) {
  const crossings = range(height).map((): number[] => []);
  const counts = new Uint32Array(height);
  const rowAt = (y: number) => clamp(Math.ceil(y - 0.5), 0, height);
  return (xy: Float64Array, starts: number[], rings: number, low: number, high: number, value: number) => {
    for (let ring = 0; ring < rings; ring++) {
      for (let i = 2 * starts[ring] + 2; i < 2 * starts[ring + 1]; i += 2) {
        const x0 = xy[i - 2];
        const y0 = xy[i - 1];
        const x1 = xy[i];
        const y1 = xy[i + 1];
        const last = rowAt(Math.max(y0, y1));
        for (let y = rowAt(Math.min(y0, y1)); y < last; y++) {
          const x = clamp(Math.round(x0 + ((y + 0.5 - y0) / (y1 - y0)) * (x1 - x0)), 0, width);
          const xs = crossings[y];
          let place = counts[y]++;
          for (; place && xs[place - 1] > x; place--) xs[place] = xs[place - 1];
          xs[place] = x;
        }
      }
    }
    let isSeen = false;
    const last = rowAt(high);
    for (let y = rowAt(low); y < last; y++) {
      const xs = crossings[y];
      for (let i = 1; i < counts[y]; i += 2) {
        for (let x = xs[i - 1]; x < xs[i]; x++) pixels[y * width + x] = value;
        isSeen ||= xs[i] > xs[i - 1];
      }
      counts[y] = 0;
    }
    return isSeen;
  };
}
