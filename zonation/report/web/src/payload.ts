// Made by `npm run types` from the classes in Python. Edit those.

export type Message = Payload | Reply;

export interface Payload {
  title: string;
  client: string | null;
  isLive: boolean;
  areaUnit: string;
  reserveWord: string | null;
  largestOpening: number | null;
  notices: string[];
  remarks: string[];
  assumptions: Topic[];
  account: string[];
  palette: Palette;
  calendar: Calendar;
  stands: Stands;
  ground: Ground | null;
  roads: Roads | null;
  schedules: Schedules;
  scoring: Scoring;
  plans: Plans;
  front: Front | null;
  weightAdvice: WeightAdvice | null;
  onePlan: OnePlan | null;
}
export interface Topic {
  title: string;
  lines: string[];
}
export interface Palette {
  reserve: string;
  harvest: string;
  core: string;
  conflict: string;
  ink: string;
  series: string[];
  frequency: string[];
  ages: string[];
}
export interface Calendar {
  periods: number;
  years: number | null;
  names: string[];
  span: string;
  spans: string[];
  axis: string;
  midpoints: number[];
  stillOpen: number[];
}
export interface Stands {
  key: string;
  idColumn: string;
  ids: string[];
  csvIds: {
    [k: string]: string;
  };
  hasArea: boolean;
  area: Float64Array;
  forested: Uint8Array | Uint16Array | Uint32Array;
  workable: Float64Array | null;
  age: Float64Array | null;
  ageWidth: number;
  pairs: Uint8Array | Uint16Array | Uint32Array | null;
  cutover: Uint8Array | Uint16Array | Uint32Array | null;
  attributes: Attribute[];
  moreAttributes: number;
  landBase: LandClass[];
}
export interface Attribute {
  name: string;
  texts: string[];
  codes: Uint8Array | Uint16Array | Uint32Array;
}
/**
 * A line of the land base: a total, or what is taken from the total above it.
 */
export interface LandClass {
  label: string;
  isTotal: boolean;
  stands: number | null;
  area: number | null;
}
/**
 * Coordinates are whole steps.
 */
export interface Ground {
  metresAStep: number;
  standWidth: number;
  centres: Int32Array;
  outlines: Outlines | null;
}
export interface Outlines {
  moves: Int32Array;
  ringStart: Uint8Array | Uint16Array | Uint32Array;
  firstRing: Uint8Array | Uint16Array | Uint32Array;
}
export interface Roads {
  ids: string[];
  km: Float64Array;
  isBuilt: Uint8Array | Uint16Array | Uint32Array;
  buildCost: Float64Array;
  points: Int32Array;
  pointStart: Uint8Array | Uint16Array | Uint32Array;
  mills: Mill[];
  work: string[];
  deliveries: string[];
}
export interface Mill {
  name: string;
  at: number[] | null;
}
/**
 * Those that plans take, and their alternatives. A gene counts through its stand's.
 */
export interface Schedules {
  first: Uint8Array | Uint16Array | Uint32Array;
  counts: Uint8Array | Uint16Array | Uint32Array;
  areNamed: boolean;
  name: Uint8Array | Uint16Array | Uint32Array;
  names: string[];
  regime: Uint8Array | Uint16Array | Uint32Array | null;
  regimes: string[];
  zone: Uint8Array | Uint16Array | Uint32Array;
  zones: Key[];
  reserve: Uint8Array | Uint16Array | Uint32Array;
  allowed: Uint8Array | Uint16Array | Uint32Array;
  delay: Float32Array | null;
  totals: Float32Array;
  totalHeadings: Heading[];
  csvPeriod: Uint8Array | Uint16Array | Uint32Array;
  csvZone: Uint8Array | Uint16Array | Uint32Array;
  csvZones: string[];
  csvNames: string[];
  events: Events;
  colourings: Colouring[];
  clashes: Clashes | null;
  cores: Core[];
}
/**
 * An entry of a legend.
 */
export interface Key {
  label: string;
  colour: string;
}
export interface Heading {
  name: string;
  label: string;
  unit: string;
}
/**
 * What happens in some period under some schedule. Each schedule's events are consecutive.
 */
export interface Events {
  start: Uint8Array | Uint16Array | Uint32Array;
  period: Uint8Array | Uint16Array | Uint32Array;
  action: Uint8Array | Uint16Array | Uint32Array;
  opens: Uint8Array | Uint16Array | Uint32Array;
  age: Float32Array | null;
  amounts: Float32Array;
  headings: Heading[];
  actions: Action[];
  areKnown: boolean;
}
export interface Action {
  label: string;
  colour: string;
  isFinal: boolean;
}
export interface Colouring {
  kind: string;
  title: string;
  classes: Key[];
  ramp: number[];
  numbered: boolean;
  codes: Uint8Array | Uint16Array | Uint32Array;
}
/**
 * Two schedules clash if the first half of one's words shares a bit with the second half of the other's.
 */
export interface Clashes {
  pattern: Uint8Array | Uint16Array | Uint32Array;
  windows: Int32Array;
  words: number;
}
/**
 * The land of the stands inside that is farther than `width` metres from any other forest.
 */
export interface Core {
  label: string;
  width: number;
  byPeriod: boolean;
  inside: Uint8Array | Uint16Array | Uint32Array;
}
export interface Scoring {
  columns: Heading[];
  outcomes: Outcome[];
  products: string[];
  charted: string[];
  harvests: Harvest[];
  headlines: Figure[];
  goals: Term[];
  openEnded: string[];
  weights: Weight[];
  rules: Rule[];
  periodColumns: Heading[];
  noise: number;
}
export interface Outcome {
  name: string;
  label: string;
  unit: string;
  slots: number[];
  isShown: boolean;
  hasPeriods: boolean;
  ofNothing: number | null;
  groupArea: number | null;
}
export interface Harvest {
  label: string;
  unit: string;
  outcomes: string[];
  isYearly: boolean;
  lengths: number[];
}
/**
 * The sum of some columns, times a factor.
 */
export interface Figure {
  name: string;
  label: string;
  unit: string;
  slots: number[];
  factor: number;
  note: string;
}
/**
 * As in zonation.model.terms.
 */
export interface Term {
  name: string;
  slot: number;
  target: number;
  under: number;
  over: number;
  power: number;
  slack: number;
  base: number;
  factor: number;
}
export interface Weight {
  key: string;
  goal: string;
  sides: ("under" | "over")[];
  value: number;
}
/**
 * A plan keeps it if it misses none of its terms or, for one with none, takes no schedule that is barred.
 */
export interface Rule {
  text: string;
  terms: Term[];
  eased: number[];
  isBan: boolean;
}
/**
 * Each array has the plans one after another.
 */
export interface Plans {
  keys: string[];
  genes: Uint8Array | Uint16Array | Uint32Array;
  values: Float64Array;
  periodFigures: Float64Array;
  zoneAreas: Float64Array;
  links: Uint8Array | Uint16Array | Uint32Array;
  linkStart: Uint8Array | Uint16Array | Uint32Array;
  patches: Float64Array;
  patchStart: Uint8Array | Uint16Array | Uint32Array;
  oversized: number[][];
  traffic: Float32Array;
  trafficStart: Uint8Array | Uint16Array | Uint32Array;
}
export interface Front {
  axes: number[];
  compared: number[];
  quantities: Quantity[];
  near: number;
  augmentation: number;
  tolerance: number;
  rounding: number[];
  questions: Questions;
}
/**
 * What a limit or an aim can be set on.
 */
export interface Quantity {
  name: string;
  label: string;
  unit: string;
  slots: number[];
  way: number;
  isShown: boolean;
}
/**
 * As in zonation.decide.interview and weight_cloud.
 */
export interface Questions {
  goals: CloudGoal[];
  table: number[][];
  strides: number[];
  members: number;
  ownMembers: number;
  levels: number;
  belief: number[];
  regretSteps: number;
  leastBase: number;
  candidates: number;
  likely: number[];
  most: number;
}
export interface CloudGoal {
  name: string;
  key: string;
  entry: {
    [k: string]: number | number[];
  };
  terms: Term[];
  isOwn: boolean;
}
/**
 * On the weight of the boundary, from a front of that and one other objective.
 */
export interface WeightAdvice {
  word: string;
  advice: string;
  rows: BestForWeights[];
}
export interface BestForWeights {
  plan: number;
  lowest: number;
  highest: number | null;
  isKnee: boolean;
}
/**
 * What a result with no front has.
 */
export interface OnePlan {
  isInShares: boolean;
  uses: Use[] | null;
  bound: number | null;
  frequency: Float64Array | null;
  ages: ReserveAges | null;
  history: number[][];
  ranges: WeightRange[];
}
export interface Use {
  name: string;
  stands: number;
  area: number;
}
export interface ReserveAges {
  edges: number[];
  reserve: number[];
  rest: number[];
}
export interface WeightRange {
  goal: string;
  weight: number;
  lowest: number | null;
  highest: number | null;
}
/**
 * A line of an answer.
 */
export interface Reply {
  plans: FoundPlan[];
  kept: KeptPlan[] | null;
  error: string | null;
  done: boolean;
  broken: string[];
}
/**
 * One more plan, with the fields of the page's own `Plans`.
 */
export interface FoundPlan {
  key: string;
  genes: number[];
  values: (number | null)[];
  figures: (number | null)[];
  zones: number[];
  links: number[];
  patches: (number | null)[];
  oversized: number[];
  traffic: number[];
  feasible: boolean;
}
export interface KeptPlan {
  name: string;
  key: string | null;
  fault: string | null;
  wanted: Wanted;
  saved: string | null;
}
/**
 * The arguments of `Front.pick`, and locks.
 */
export interface Wanted {
  weights: {
    [k: string]: number;
  };
  /**
   * @maxItems 2000
   */
  require: string[];
  aim: {
    [k: string]: number;
  };
  /**
   * @maxItems 2000
   */
  locks: StandLock[];
}
/**
 * As in a problem file.
 */
export interface StandLock {
  stands: string[];
  to: "reserve" | number | null;
  schedule: string | null;
  regime: string | null;
}
