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
  /** Each stand's width, against that of a stand of mean area. */
  sizes: Float64Array;
}

export function shapesOf(ground: Ground, area: Float64Array): Shapes {
  const points = new Float64Array(ground.outlines?.moves ?? ground.centres);
  if (ground.outlines) for (let i = 2; i < points.length; i++) points[i] += points[i - 2];
  const box = boxOf(points, 0, points.length / 2).map((side, i) => side + (i < 2 ? -1 : 1));
  const mean = area.reduce((a, b) => a + b) / area.length || 1;
  return { ground, points, box, sizes: area.map((own) => Math.sqrt(own / mean)) };
}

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
  const placed = new Float64Array(shapes.points.length);
  for (let i = 0; i < placed.length; i += 2) {
    placed[i] = frame.x(shapes.points[i]) * ratio;
    placed[i + 1] = frame.y(shapes.points[i + 1]) * ratio;
  }
  const draw = (stand: number, xy: Float64Array, starts: ArrayLike<number>, first: number, end: number) => {
    const [left, low, right, high] = boxOf(xy, starts[first], starts[end]);
    if (right < 0 || left > width || high < 0 || low > height) return;
    if (!fill(xy, starts, first, end, low, high, stand + 1) || !pen) return;
    pen.beginPath();
    for (let ring = first; ring < end; ring++) {
      pen.moveTo(xy[2 * starts[ring]], xy[2 * starts[ring] + 1]);
      for (let i = starts[ring] + 1; i < starts[ring + 1]; i++) pen.lineTo(xy[2 * i], xy[2 * i + 1]);
    }
    pen.stroke();
  };
  const { outlines } = shapes.ground;
  const disc = new Float64Array(CIRCLE.length);
  const oneRing = [0, CIRCLE.length / 2];
  for (let stand = 0; stand < shapes.sizes.length; stand++) {
    if (outlines) {
      draw(stand, placed, outlines.ringStart, outlines.firstRing[stand], outlines.firstRing[stand + 1]);
      continue;
    }
    const radius = clamp(0.33 * frame.typical * ratio * shapes.sizes[stand], 2, 40);
    for (let i = 0; i < disc.length; i++) disc[i] = placed[2 * stand + (i % 2)] + radius * CIRCLE[i];
    draw(stand, disc, oneRing, 0, 1);
  }
  return stands;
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
  return (
    xy: Float64Array,
    starts: ArrayLike<number>,
    first: number,
    end: number,
    low: number,
    high: number,
    value: number,
  ) => {
    for (let ring = first; ring < end; ring++) {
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
