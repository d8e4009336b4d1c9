// A front of three plans on four stands in a row, small enough to work out by hand.
import type { Payload, Quantity, Term } from "../src/payload";

const places = (...values: number[]) => Uint8Array.from(values);
const term = (name: string, slot: number, target: number): Term => ({
  ...{ name, slot, target, under: 1, over: 0, power: 1, slack: 0, base: 0, factor: 0 },
});
const COLUMNS = [
  { name: "npv", label: "NPV", unit: "$" },
  { name: "reserve_area", label: "Reserve area", unit: "ha" },
];
const GOALS = [term("npv", 0, 1000), term("reserve_area", 1, 10)];

/** Stands of 1, 2, 3 and 4 ha. Each stays uncut, or is cut in period 1 or 2, for 100 $ a hectare. */
export function tiny(changes: Partial<Payload> = {}): Payload {
  const plans = [
    [1, 1, 2, 2],
    [1, 0, 1, 2],
    [0, 0, 0, 1],
  ];
  const reserves = plans.map((genes) => genes.reduce((area, gene, stand) => area + (gene ? 0 : stand + 1), 0));
  const each = (...values: number[]) => places(...values, ...values, ...values, ...values);
  return {
    title: "Tiny",
    client: null,
    isLive: true,
    areaUnit: "ha",
    reserveWord: "reserve",
    largestOpening: null,
    notices: [],
    remarks: [],
    assumptions: [],
    account: [],
    palette: { reserve: "", harvest: "", core: "", conflict: "", ink: "", series: [], frequency: [], ages: [] },
    calendar: {
      periods: 2,
      years: 5,
      names: [],
      span: "",
      spans: ["", ""],
      axis: "",
      midpoints: [2.5, 7.5],
      stillOpen: [0, 1],
    },
    stands: {
      ...{ key: "row", idColumn: "id", ids: ["a", "b", "c", "d"], csvIds: {}, hasArea: true, ageWidth: 10 },
      ...{ workable: null, age: null, cutover: null, attributes: [], moreAttributes: 0, landBase: [] },
      area: Float64Array.of(1, 2, 3, 4),
      forested: places(1, 1, 1, 1),
      pairs: places(0, 1, 1, 2, 2, 3),
    },
    ground: null,
    schedules: {
      ...{
        areNamed: false,
        cores: [],
        names: ["0", "1", "2"],
        regime: null,
        regimes: [],
        zones: [],
        delay: null,
        clashes: null,
      },
      ...{ totals: new Float32Array(), totalHeadings: [], csvZones: [], csvNames: [], colourings: [] },
      ...{ name: each(0, 1, 2), csvPeriod: each(0, 1, 2), zone: each(1, 0, 0), csvZone: each(1, 0, 0) },
      ...{ first: places(0, 3, 6, 9, 12), counts: each(3), reserve: each(1, 0, 0), allowed: each(1, 1, 1) },
      events: {
        ...{ age: null, amounts: new Float32Array(), headings: [], actions: [], areKnown: true },
        ...{ period: each(0, 1), action: each(1, 1), opens: each(1, 1) },
        start: places(0, 0, 1, 2, 2, 3, 4, 4, 5, 6, 6, 7, 8),
      },
    },
    scoring: {
      ...{ products: [], charted: [], harvests: [], headlines: [], rules: [], periodColumns: [], noise: 1e-9 },
      columns: COLUMNS,
      outcomes: COLUMNS.map((one, slot) => ({
        ...one,
        slots: [slot],
        isShown: true,
        hasPeriods: false,
        groupArea: null,
        ofNothing: null,
      })),
      goals: GOALS,
      openEnded: ["npv", "reserve_area"],
      weights: COLUMNS.map(({ name }) => ({ key: name, goal: name, sides: ["under"], value: 1 })),
    },
    plans: {
      keys: ["all", "most", "little"],
      genes: places(...plans.flat()),
      values: Float64Array.from(reserves.flatMap((area) => [100 * (10 - area), area])),
      ...{
        periodFigures: new Float64Array(),
        zoneAreas: new Float64Array(),
        links: places(),
        linkStart: places(0, 0, 0, 0),
      },
      patches: new Float64Array(),
      patchStart: places(0, 0, 0, 0),
      oversized: [[], [], []],
      traffic: new Float32Array(),
      trafficStart: places(0, 0, 0, 0),
    },
    front: {
      ...{ axes: [0, 1], compared: [0, 1], near: 0.01, augmentation: 0.001, tolerance: 1e-9, rounding: [0, 0] },
      quantities: COLUMNS.map((one, slot): Quantity => ({ ...one, slots: [slot], way: 1, isShown: true })),
      questions: {
        goals: GOALS.map((goal) => ({
          name: goal.name,
          key: goal.name,
          entry: { maximize: 1 },
          terms: [goal],
          isOwn: true,
        })),
        table: [Array(5).fill(1), [1, 10, 300, 1000, 1]],
        ...{ strides: [1, 0.618], members: 64, ownMembers: 32, levels: 2, belief: [1024, 32, 1], regretSteps: 1e5 },
        ...{ leastBase: 0.01, candidates: 8, likely: [0.1, 0.9], most: 3 },
      },
    },
    onePlan: null,
    roads: null,
    weightAdvice: null,
    ...changes,
  };
}

/** Numbers from 0 to 1 that a seed repeats. */
export function seeded(seed: number): () => number {
  let state = seed;
  return () => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return state / 2 ** 32;
  };
}
