// The map of stands, with its controls.
import { range } from "d3-array";
import { useLayoutEffect, useMemo, useRef } from "preact/hooks";
import type { Lock } from "../choice/locks";
import { selectStands } from "../live/selecting";
import { Button, Card, Legend, type LegendKey, type PageProps, type PlanProps, pure, Select } from "../parts";
import type { Colouring, Ground, Palette, Payload } from "../payload";
import type { Pair, Plan } from "../plan/plans";
import { focusOf, StandPanel } from "../report/stand";
import type { Layout, State } from "../state";
import { nameOf, type View } from "../view";
import { count, periodTitle } from "../words";
import { drawMap, drawRings, type Sheet, sheetOf } from "./drawing";
import { hasTree, keysOf, type Marks, marksOf, NO_MARKS } from "./marks";
import {
  blank,
  byDifference,
  byFrequency,
  bySchedule,
  frequencyOf,
  hasTime,
  inPeriod,
  modesOf,
  type Paint,
} from "./paint";
import { clamp, Frame, type Point, shapesOf, standAt } from "./raster";
import { useZooming } from "./zooming";

const LOCKED: LegendKey = { label: "Locked", colour: "#000", shape: "dot" };
const SELECTED: LegendKey = { label: "Selected", colour: "#00b7c7", shape: "ring" };
const HEIGHT = 400;
const PRINTED_HEIGHT = 480;
const HEIGHT_OF_TWO = 370; // that share the first page
const CLICK_WITHIN = 5; // pixels
const PANS: Record<string, Point> = { ArrowLeft: [-50, 0], ArrowRight: [50, 0], ArrowUp: [0, -50], ArrowDown: [0, 50] };
const ZOOMS: Record<string, number> = { "+": 2, "=": 2, "-": 0.5 };
const STEPS: Record<string, number> = { n: 1, p: -1 };

export function modeOf(data: Payload, { mapMode, choice }: State, { asking }: View): string {
  const compares = asking?.question || choice.pins.every(Boolean);
  return mapMode ?? (compares ? "difference" : (modesOf(data)[0]?.[0] ?? ""));
}

function paintOf(
  data: Payload,
  mode: string,
  plan: Plan | null,
  period: number,
  inView: Plan[] | null,
  pair: Pair | null,
): Paint {
  if (inView) {
    const among = data.front ? `the ${count(inView.length, "plan")} in view` : "the runs";
    return byFrequency(data, data.onePlan?.frequency ?? frequencyOf(data, inView), among);
  }
  if (mode === "difference")
    return pair ? byDifference(data, pair) : blank(data, "Pin a plan at the top of the page, then choose another");
  if (!plan) return blank(data, "No plan is chosen");
  if (mode === "time") return inPeriod(data, plan, period);
  const colouring = data.schedules.colourings.find(({ kind }) => kind === mode);
  return colouring ? bySchedule(data, plan, colouring) : blank(data, "Forest");
}

export function MapCard(props: PageProps & { ground: Ground; layout: Layout }) {
  const { data, state, view, update, ground, layout } = props;
  const { viewpoint, period } = state;
  const isLarge = state.isMapLarge || layout.isPrint;
  const width = isLarge ? layout.full : layout.half;
  const modes = modesOf(data);
  const mode = modeOf(data, state, view);
  const fellings =
    layout.isPrint && mode !== "periods" && data.schedules.colourings.find(({ kind }) => kind === "periods");
  const printedHeight = fellings ? HEIGHT_OF_TWO : PRINTED_HEIGHT;
  const height = layout.isPrint ? printedHeight : isLarge ? Math.round(0.78 * layout.height) : HEIGHT;
  const ratio = data.front && !layout.isPrint ? Math.min(devicePixelRatio, 2) : 2; // a front's is redrawn at every move
  const shapes = useMemo(() => shapesOf(ground, data.stands.area), [ground, data]);
  const whole = useMemo(() => new Frame(shapes, width, height, 1, { zoom: 1, centre: null }), [shapes, width, height]);
  const sheet = useMemo(
    () => sheetOf(new Frame(shapes, width, height, ratio, viewpoint)),
    [shapes, width, height, ratio, viewpoint],
  );

  const isOfSchedules = data.schedules.colourings.some(({ kind }) => kind === mode);
  const plan = isOfSchedules || mode === "time" || !mode ? view.plan : null;
  const inView = mode === "frequency" ? view.inView : null;
  const pair = mode === "difference" ? view.compared : null;
  const paint = useMemo(
    () => paintOf(data, mode, plan, period, inView, pair),
    [data, mode, plan, period, inView, pair],
  );
  const marked = isOfSchedules ? plan : null;
  const marks = useMemo(
    () => (marked ? marksOf(data, marked, state.showsTree) : NO_MARKS),
    [data, marked, state.showsTree],
  );
  const { locks } = state.choice;
  const selected = view.selection.stands;
  const keys = [
    ...paint.keys,
    ...keysOf(data, marks),
    ...(locks.length ? [LOCKED] : []),
    ...(selected.length ? [SELECTED] : []),
  ];

  const box = useRef<HTMLDivElement>(null);
  const zooming = useZooming(box, whole, viewpoint, state.lassoes, update);
  const focus = focusOf(view);
  const pressKey = (event: KeyboardEvent) => {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const step = STEPS[event.key.toLowerCase()];
    if (PANS[event.key]) zooming.panBy(...PANS[event.key]);
    else if (ZOOMS[event.key]) zooming.scaleBy(ZOOMS[event.key]);
    else if (step) {
      const { ids } = data.stands;
      const stand = ((focus ?? (step > 0 ? -1 : 0)) + step + ids.length) % ids.length;
      const { left, top } = (event.currentTarget as HTMLElement).getBoundingClientRect();
      const [x, y] = sheet.frame.centreOf(stand);
      update({ standText: ids[stand], tip: { stand, x: left + x, y: top + y } });
    } else if (data.isLive && event.key === "Enter" && focus !== null)
      update(selectStands(data, toggled(selected, focus)));
    else if (data.isLive && event.key === "Escape") update(selectStands(data, []));
    else return;
    event.preventDefault();
  };
  const pointing = usePointing(props, sheet);

  const tools = (
    <>
      {modes.length > 1 && (
        <Select id="map-mode" label="Show" value={mode} options={modes} onChoose={(mapMode) => update({ mapMode })} />
      )}
      {hasTree(data) && (
        <label>
          <input
            type="checkbox"
            id="show-tree"
            checked={state.showsTree}
            disabled={!marked}
            onChange={() => update({ showsTree: !state.showsTree })}
          />{" "}
          Tree
        </label>
      )}
      {data.isLive && (
        <label title="Without it, a drag moves the map">
          <input
            type="checkbox"
            id="lasso"
            checked={state.lassoes}
            onChange={() => update({ lassoes: !state.lassoes })}
          />{" "}
          Lasso
        </label>
      )}
      <Button id="zoom-in" label="Zoom in" repeats onClick={() => zooming.scaleBy(2)}>
        +
      </Button>
      <Button id="zoom-out" label="Zoom out" repeats onClick={() => zooming.scaleBy(0.5)}>
        −
      </Button>
      <Button
        id="enlarge"
        label="Switch between a small and a large map"
        onClick={() => update({ isMapLarge: !state.isMapLarge })}
      >
        ⤢
      </Button>
    </>
  );
  const shows = mode === "time" ? periodTitle(data.calendar, period) : modes.find(([own]) => own === mode)?.[1];
  const title = layout.isPrint && shows ? `Map: ${shows}` : "Map";
  const hint = pair && `A is ${nameOf(pair[0], state.kept)}, and B is ${nameOf(pair[1], state.kept)}.`;
  return (
    <>
      <Card id="map" title={title} class={isLarge ? "wide" : ""} tools={tools}>
        <div
          id="map"
          class="plot"
          ref={box}
          style={{
            aspectRatio: `${width} / ${height}`,
            touchAction: viewpoint.zoom > 1 || state.lassoes ? "none" : "pan-y",
          }}
          role="application"
          // biome-ignore lint/a11y/noNoninteractiveTabindex: it takes keys
          tabIndex={0}
          aria-label="Map of the stands. Arrow keys pan, plus and minus zoom, and N and P step through the stands."
          onKeyDown={pressKey}
          onBlur={() => update({ tip: null })}
          {...pointing}
        >
          <Picture {...{ sheet, paint, marks, locks, selected }} palette={data.palette} />
          <Overlay frame={sheet.frame} focus={layout.isPrint ? null : focus} lasso={state.lasso} />
        </div>
        {hasTime(data) && <TimeBar {...props} isShown={mode === "time"} />}
        <Legend id="legend" keys={keys} />
        {hint && (
          <p class="hint" id="map-note">
            {hint}
          </p>
        )}
        <StandPanel {...props} />
      </Card>
      {fellings && view.plan && <Fellings data={data} plan={view.plan} sheet={sheet} colouring={fellings} />}
    </>
  );
}

const toggled = (stands: number[], stand: number): number[] =>
  stands.includes(stand) ? stands.filter((one) => one !== stand) : [...stands, stand];

/** Hovering, clicking and, on a live page, drawing a loop. */
function usePointing({ data, state, view, update }: PageProps, { frame, stands }: Sheet) {
  const pressed = useRef<Point | null>(null);
  const pointOf = (event: PointerEvent): Point => {
    const { left, top, width } = (event.currentTarget as HTMLElement).getBoundingClientRect();
    return [((event.clientX - left) * frame.width) / width, ((event.clientY - top) * frame.width) / width];
  };
  const describe = (event: PointerEvent) => {
    const stand = standAt(frame, stands, pointOf(event));
    update({ tip: stand === null ? null : { stand, x: event.clientX, y: event.clientY } });
  };
  const within = (loop: Point[]) => {
    const path = new Path2D(`M${loop.join("L")}Z`);
    const pen = document.createElement("canvas").getContext("2d");
    return range(data.stands.ids.length).filter((stand) => pen?.isPointInPath(path, ...frame.centreOf(stand)));
  };
  return {
    onPointerDown(event: PointerEvent) {
      if (event.button) return;
      pressed.current = pointOf(event);
      describe(event);
      if (!state.lassoes) return;
      (event.currentTarget as HTMLElement).setPointerCapture(event.pointerId);
      update({ lasso: [pressed.current] });
    },
    onPointerMove(event: PointerEvent) {
      const [x, y] = pointOf(event);
      if (pressed.current && Math.hypot(x - pressed.current[0], y - pressed.current[1]) > CLICK_WITHIN)
        pressed.current = null;
      if (state.lasso) update({ lasso: [...state.lasso, [x, y]], tip: null });
      else if (!event.buttons) describe(event);
    },
    onPointerUp() {
      const selected = view.selection.stands;
      const stand = pressed.current && standAt(frame, stands, pressed.current);
      if (pressed.current) update({ standText: stand === null ? "" : data.stands.ids[stand] });
      if (data.isLive && stand !== null) update(selectStands(data, toggled(selected, stand)));
      else if (state.lasso && !pressed.current) update(selectStands(data, [...selected, ...within(state.lasso)]));
      pressed.current = null;
      update({ lasso: null });
    },
    onPointerCancel: () => update({ lasso: null }),
    onPointerLeave: (event: PointerEvent) => event.pointerType === "touch" || update({ tip: null }),
  };
}

interface PictureProps {
  sheet: Sheet;
  paint: Paint;
  marks: Marks;
  palette: Palette;
  locks?: Lock[];
  selected?: number[];
}

const Picture = pure(({ sheet, paint, marks, palette, locks = [], selected = [] }: PictureProps) => {
  const canvas = useRef<HTMLCanvasElement>(null);
  const { frame } = sheet;
  useLayoutEffect(() => {
    const pen = canvas.current?.getContext("2d");
    if (!pen) return;
    drawMap(pen, sheet, paint, marks, palette);
    const radius = clamp(frame.typical / 7, 1.5, 5);
    drawRings(
      pen,
      frame,
      locks.flatMap(({ stands }) => stands),
      radius / 2,
      LOCKED.colour,
      radius,
    );
    drawRings(pen, frame, selected, 1.6 * radius, SELECTED.colour, 2);
  });
  return <canvas ref={canvas} width={frame.pixels[0]} height={frame.pixels[1]} />;
});

/** Apart from the canvas, so that these move without the stands being drawn again. */
function Overlay({ frame, focus, lasso }: { frame: Frame; focus: number | null; lasso: Point[] | null }) {
  const [cx, cy] = focus === null ? [] : frame.centreOf(focus);
  return (
    <svg viewBox={`0 0 ${frame.width} ${frame.height}`} aria-hidden="true" fill="none">
      {focus !== null && <circle cx={cx} cy={cy} r={7} stroke="#fff" stroke-width={4} />}
      {focus !== null && <circle id="focus" cx={cx} cy={cy} r={7} stroke="#000" stroke-width={2} />}
      {lasso && <polyline points={lasso.join(" ")} stroke={SELECTED.colour} stroke-width={2} />}
    </svg>
  );
}

function TimeBar({ data, state, update, isShown }: PageProps & { isShown: boolean }) {
  const title = periodTitle(data.calendar, state.period);
  return (
    <p id="time-bar" class={isShown ? "" : "idle"}>
      <label for="time">Time</label>
      <input
        type="range"
        id="time"
        min={0}
        max={data.calendar.periods}
        value={state.period}
        aria-valuetext={title}
        onInput={(event) => update({ period: Number(event.currentTarget.value), mapMode: "time" })}
      />
      <output id="time-label" for="time">
        {isShown ? title : "Slide to see each period"}
      </output>
    </p>
  );
}

/** Paper has no menu, and a client asks both where and when. */
function Fellings({ data, plan, sheet, colouring }: PlanProps & { sheet: Sheet; colouring: Colouring }) {
  const paint = bySchedule(data, plan, colouring);
  return (
    <Card id="fellings" title={`Map: ${colouring.title}`} class="wide">
      <div class="plot" style={{ aspectRatio: `${sheet.frame.width} / ${sheet.frame.height}` }}>
        <Picture sheet={sheet} paint={paint} marks={NO_MARKS} palette={data.palette} />
      </div>
      <Legend keys={paint.keys} />
    </Card>
  );
}
