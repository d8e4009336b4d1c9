import assert from "node:assert/strict";
import { test } from "node:test";
import { Frame, type Point, rasterise, shapesOf, standAt } from "../src/map/raster";
import { openingsOf, sizeClasses } from "../src/plan/openings";
import { firstState } from "../src/state";
import { seeded, tiny } from "./tiny";

const sizes = (data = tiny()) => openingsOf(data, firstState(data).plans[0]).map(({ size }) => size);

test("neighbours that are cut together are one opening, and a green-up joins the next to it", () => {
  const { calendar, stands } = tiny();
  assert.deepEqual(sizes(), [1 + 2, 3 + 4]);
  assert.deepEqual(sizes(tiny({ calendar: { ...calendar, stillOpen: [0, 0] } })), [3, 10]);
  assert.deepEqual(sizes(tiny({ stands: { ...stands, cutover: Uint8Array.of(0, 0, 1, 0) } })), [6, 7]);
});

test("an opening limit ends a class", () => {
  const openings = [1, 3, 7, 7.5].map((size) => ({ size, cut: size }));
  const classes = sizeClasses(openings, 7).map(({ label, openings }) => `${label}: ${openings}`);
  assert.deepEqual(classes, ["Up to 1: 1", "1 to 2: 0", "2 to 5: 1", "5 to 7: 1", "Over 7: 1"]);
});

test("each pixel has the stand that lies there, from any viewpoint", () => {
  const square = (low: number, high: number) => [low, low, high, low, high, high, low, high, low, low];
  const points = [...square(100, 200), ...square(0, 300), ...square(100, 200)]; // an island, then the stand around it
  const outlines = {
    moves: Int32Array.from(points, (own, i) => own - (points[i - 2] ?? 0)),
    ringStart: Uint8Array.of(0, 5, 10, 15),
    firstRing: Uint8Array.of(0, 1, 3),
  };
  const ground = { metresAStep: 1, standWidth: 200, centres: Int32Array.of(150, 150, 50, 50), outlines };
  const shapes = shapesOf(ground, Float64Array.of(1, 8));
  const random = seeded(3);
  const seen = new Set<number | null>();
  for (let turn = 0; turn < 20; turn++) {
    const frame = new Frame(shapes, 200, 150, 1 + (turn % 2), {
      zoom: 1 + 3 * random(),
      centre: [300 * random(), 300 * random()],
    });
    const stands = rasterise(frame, null);
    for (let i = 0; i < 100; i++) {
      const pixel: Point = [200 * random(), 150 * random()];
      const reach = Math.max(...frame.invert(pixel).map((at) => Math.abs(at - 150)));
      if (Math.abs(reach - 50) < 4 || Math.abs(reach - 150) < 4) continue;
      assert.equal(standAt(frame, stands, pixel), reach < 50 ? 0 : reach < 150 ? 1 : null);
      seen.add(standAt(frame, stands, pixel));
    }
  }
  assert.equal(seen.size, 3);
});
