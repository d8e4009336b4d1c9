// Roads on the map, as wide as their loads are heavy.
import { max } from "d3-array";
import type { LegendKey } from "../parts";
import type { Payload, Roads } from "../payload";
import { isInShares, outcomeNamed, type Plan } from "../plan/plans";
import { heaviestOf, stretchesOf } from "../plan/traffic";
import { number, withUnit } from "../words";
import { clamp, type Frame } from "./raster";

const NEW = "#e4002b";
const IDLE = "#6f777d";

export interface RoadMark {
  roads: Roads;
  /** With its share of the greatest width. */
  lines: { segment: number; colour: string; share: number }[];
  keys: LegendKey[];
}

/** Over the whole horizon or, on the time slider, in one period. */
export function roadMarkOf(data: Payload, plan: Plan, period: number | null): RoadMark | null {
  const { roads, palette } = data;
  if (!roads?.points.length || isInShares(data)) return null;
  const stretches = stretchesOf(roads, plan, period);
  const heaviest = period === null ? (max(stretches, ({ volume }) => volume) ?? 0) : heaviestOf(plan);
  const kinds = [
    { label: "Existing road", colour: palette.ink },
    { label: "New road", colour: NEW },
  ];
  const kindsInTime = [
    { label: "Road in use", colour: palette.ink },
    { label: "Road built now", colour: NEW },
    { label: "Road with no wood", colour: IDLE },
  ];
  const own = period === null ? kinds : kindsInTime;
  const lines = stretches.map(({ segment, builtIn, volume }) => {
    const isNew = period === null ? builtIn > 0 : builtIn === period && period > 0;
    const kind = isNew ? 1 : period !== null && !volume ? 2 : 0;
    return { segment, colour: own[kind].colour, share: Math.sqrt(volume / (heaviest || 1)) };
  });
  const { unit } = outcomeNamed(data, data.scoring.products[0]);
  const keys = own.filter((kind) => lines.some(({ colour }) => colour === kind.colour));
  if (heaviest && period !== 0) {
    keys.push({ label: `Widest road: ${withUnit(number(heaviest), unit)}`, colour: palette.ink });
  }
  return { roads, lines, keys: keys.map((key) => ({ ...key, shape: "line" })) };
}

export function drawRoads(pen: CanvasRenderingContext2D, frame: Frame, { roads, lines }: RoadMark, ink: string): void {
  const { points, pointStart } = roads;
  const thinnest = clamp(frame.typical / 16, 0.4, 1.2);
  const widest = clamp(frame.typical / 3, 2.5, 6);
  pen.save();
  Object.assign(pen, { lineCap: "round", lineJoin: "round" });
  for (const halo of thinnest < 0.8 ? [0] : [1.4, 0]) {
    for (const { segment, colour, share } of lines) {
      pen.beginPath();
      for (let point = pointStart[segment]; point < pointStart[segment + 1]; point++) {
        pen.lineTo(frame.x(points[2 * point]), frame.y(points[2 * point + 1]));
      }
      pen.strokeStyle = halo ? "#fff" : colour;
      pen.lineWidth = thinnest + share * (widest - thinnest) + halo;
      pen.stroke();
    }
  }
  pen.font = "bold 11px system-ui, sans-serif";
  for (const { name, at } of roads.mills) {
    if (!at) continue;
    const [x, y] = [frame.x(at[0]), frame.y(at[1])];
    const isOnTheRight = x > frame.width / 2;
    const label: [string, number, number] = [name, x + (isOnTheRight ? -9 : 9), y < 20 ? y + 16 : y - 7];
    Object.assign(pen, {
      textAlign: isOnTheRight ? "right" : "left",
      strokeStyle: "#fff",
      fillStyle: ink,
      lineWidth: 3,
    });
    pen.strokeText(...label);
    pen.fillText(...label);
    pen.strokeRect(x - 4, y - 4, 8, 8);
    pen.fillRect(x - 4, y - 4, 8, 8);
  }
  pen.restore();
}
