// Putting the map on a canvas.
import { tickStep } from "d3-array";
import type { Palette } from "../payload";
import { corePicture } from "./core";
import type { Marks } from "./marks";
import type { Paint } from "./paint";
import { clamp, type Frame, rasterise, standAt } from "./raster";
import { drawRoads } from "./roads";

type Pen = CanvasRenderingContext2D;
const OUTLINED_FROM = 6; // pixels across. Outlines would only grey smaller stands
const NUMBERED_FROM = 15;
const A_STROKE = 50; // one long path is much slower to draw

/** All that depends on the viewpoint alone. */
export interface Sheet {
  frame: Frame;
  stands: Uint32Array;
  outlines: HTMLCanvasElement | null;
  image: ImageData;
}

export function sheetOf(frame: Frame): Sheet {
  const [width, height] = frame.pixels;
  const outlines =
    frame.typical < OUTLINED_FROM ? null : Object.assign(document.createElement("canvas"), { width, height });
  const pen = outlines?.getContext("2d") ?? null;
  const weight = (frame.typical * frame.ratio) / 30;
  if (pen) {
    pen.strokeStyle = `rgba(40, 45, 50, ${clamp(weight, 0.12, 0.7)})`;
    pen.lineWidth = clamp(weight, 0.6, 1.3);
  }
  return { frame, stands: rasterise(frame, pen), outlines, image: new ImageData(width, height) };
}

const packed = (hex: string): number => Number.parseInt(`ff${hex.slice(5, 7)}${hex.slice(3, 5)}${hex.slice(1, 3)}`, 16);

export function drawMap(pen: Pen, sheet: Sheet, paint: Paint, marks: Marks, palette: Palette): void {
  const { frame, stands, outlines, image } = sheet;
  const colours = paint.classes.map(({ colour }) => packed(colour));
  const shades = new Uint32Array(paint.codes.length + 1);
  for (let stand = 0; stand < paint.codes.length; stand++) shades[stand + 1] = colours[paint.codes[stand]];
  const pixels = new Uint32Array(image.data.buffer);
  for (let i = 0; i < pixels.length; i++) pixels[i] = shades[stands[i]];
  pen.resetTransform();
  pen.putImageData(image, 0, 0);
  if (marks.core) pen.drawImage(corePicture(frame, stands, marks.core, packed(palette.core)), 0, 0);
  if (outlines) pen.drawImage(outlines, 0, 0);
  pen.scale(frame.ratio, frame.ratio);
  const thin = clamp(frame.typical / 12, 0.3, 1.5);
  if (marks.roads) drawRoads(pen, frame, marks.roads, palette.ink);
  drawLinks(pen, frame, marks.tree, palette.ink, thin);
  drawLinks(pen, frame, marks.clashes, palette.conflict, marks.clashes.length > 800 ? thin : 2.6);
  drawRings(pen, frame, marks.oversized, 3, palette.conflict, 2);
  numberStands(pen, sheet, paint);
  drawScaleBar(pen, frame, palette.ink);
}

/** Over a white halo, unless the lines are too thin for one. */
function stroke(pen: Pen, shapes: number, trace: (shape: number) => void, colour: string, width: number): void {
  const layers: [string, number][] = width < 0.8 ? [] : [["#fff", 2.1 * width]];
  pen.lineCap = "round";
  for (const [shade, own] of [...layers, [colour, width] as const]) {
    pen.strokeStyle = shade;
    pen.lineWidth = own;
    for (let first = 0; first < shapes; first += A_STROKE) {
      pen.beginPath();
      for (let shape = first; shape < Math.min(first + A_STROKE, shapes); shape++) trace(shape);
      pen.stroke();
    }
  }
}

function drawLinks(pen: Pen, frame: Frame, pairs: number[], colour: string, width: number): void {
  const trace = (link: number) => {
    const [x0, y0] = frame.centreOf(pairs[2 * link]);
    const [x1, y1] = frame.centreOf(pairs[2 * link + 1]);
    const isBeside = Math.max(x0, x1) < -width || Math.min(x0, x1) > frame.width + width;
    if (isBeside || Math.max(y0, y1) < -width || Math.min(y0, y1) > frame.height + width) return;
    pen.moveTo(x0, y0);
    pen.lineTo(x1, y1);
  };
  stroke(pen, pairs.length / 2, trace, colour, width);
}

export function drawRings(
  pen: Pen,
  frame: Frame,
  stands: number[],
  radius: number,
  colour: string,
  width: number,
): void {
  const trace = (place: number) => {
    const [x, y] = frame.centreOf(stands[place]);
    pen.moveTo(x + radius, y);
    pen.arc(x, y, radius, 0, 2 * Math.PI);
  };
  stroke(pen, stands.length, trace, colour, width);
}

/** Many periods need more than a colour. Small stands get their numbers as the map is zoomed. */
function numberStands(pen: Pen, { frame, stands }: Sheet, { codes, isNumbered }: Paint): void {
  if (!isNumbered) return;
  pen.save();
  Object.assign(pen, {
    font: "9px system-ui, sans-serif",
    textAlign: "center",
    textBaseline: "middle",
    lineJoin: "round",
  });
  Object.assign(pen, { strokeStyle: "#fff", fillStyle: "#000", lineWidth: 2.4 });
  for (let stand = 0; stand < codes.length; stand++) {
    if (frame.typical * frame.shapes.sizes[stand] < NUMBERED_FROM || !isNumbered(codes[stand])) continue;
    const at = frame.centreOf(stand);
    if (standAt(frame, stands, at) !== stand) continue;
    pen.strokeText(String(codes[stand]), ...at);
    pen.fillText(String(codes[stand]), ...at);
  }
  pen.restore();
}

function drawScaleBar(pen: Pen, { width, height, shapes, pixelsAStep }: Frame, ink: string): void {
  const metresAPixel = shapes.ground.metresAStep / pixelsAStep;
  const metres = tickStep(0, width * metresAPixel, 6);
  const length = metres / metresAPixel;
  pen.fillStyle = "#fffd";
  pen.fillRect(0, height - 20, length + 64, 20);
  pen.fillStyle = ink;
  pen.fillRect(4, height - 11, length, 3);
  pen.font = "12px system-ui, sans-serif";
  pen.fillText(metres >= 1000 ? `${metres / 1000} km` : `${+metres.toPrecision(3)} m`, length + 10, height - 5);
}
