// The map of stands, with its controls.
import { useMemo, useRef } from "preact/hooks";
import { Button, Card, Legend, type PageProps, type PlanProps, Select } from "../parts";
import type { Colouring, Ground, Payload } from "../payload";
import { focusOf, StandPanel } from "../report/stand";
import type { Layout, State } from "../state";
import { nameOf, type View } from "../view";
import { periodTitle } from "../words";
import { coreOf } from "./core";
import { type Sheet, sheetOf } from "./drawing";
import { hasTree, keysOf, marksOf, NO_MARKS } from "./marks";
import { bySchedule, hasTime, modesOf, paintOf } from "./paint";
import { LOCKED, Overlay, Picture, SELECTED } from "./picture";
import { keyHandler, usePointing } from "./pointing";
import { Frame, shapesOf } from "./raster";
import { roadMarkOf } from "./roads";
import { useZooming } from "./zooming";

const HEIGHT = 400;
const PRINTED_HEIGHT = 480;
const HEIGHT_OF_TWO = 370; // that share the first page

export function modeOf(data: Payload, { mapMode, choice }: State, { asking }: View): string {
  const compares = asking?.question || choice.pins.every(Boolean);
  return mapMode ?? (compares ? "difference" : (modesOf(data)[0]?.[0] ?? ""));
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
  const cored = mode === "replacement_cost" ? null : plan; // it would hide the colours
  const when = mode === "time" ? period : null;
  const core = useMemo(() => cored && coreOf(data, cored, when), [data, cored, when]);
  const roads = useMemo(() => plan && roadMarkOf(data, plan, when), [data, plan, when]);
  const marks = useMemo(
    () => ({ ...(marked ? marksOf(data, marked, state.showsTree) : NO_MARKS), core, roads }),
    [data, marked, state.showsTree, core, roads],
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
  const title = layout.isPrint && shows ? `Map${viewpoint.zoom > 1 ? " of a part" : ""}: ${shows}` : "Map";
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
          onKeyDown={keyHandler(props, sheet, zooming)}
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
