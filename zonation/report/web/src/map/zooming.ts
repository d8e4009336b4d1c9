// Panning and zooming, by d3-zoom. The state has the viewpoint, and d3 is told whenever that changes.
import { select } from "d3-selection";
import { type D3ZoomEvent, type ZoomTransform, zoom, zoomIdentity } from "d3-zoom";
import type { RefObject } from "preact";
import { useLayoutEffect, useMemo, useRef } from "preact/hooks";
import type { Update, Viewpoint } from "../state";
import type { Frame } from "./raster";

const MOST_ZOOM = 256;

export interface Zooming {
  scaleBy: (factor: number) => void;
  panBy: (right: number, down: number) => void;
}

/** `whole` frames the whole forest. While `dragIsTaken`, a drag draws a loop rather than moving the map. */
export function useZooming(
  box: RefObject<HTMLElement | null>,
  whole: Frame,
  viewpoint: Viewpoint,
  dragIsTaken: boolean,
  update: Update,
): Zooming {
  const behaviour = useMemo(
    () => zoom<HTMLElement, unknown>().scaleExtent([1, MOST_ZOOM]).duration(0).clickDistance(5),
    [],
  );
  const told = useRef<{ whole: Frame; viewpoint: Viewpoint } | null>(null);
  const pending = useRef(0);
  useLayoutEffect(() => {
    if (!box.current) return;
    const element = select(box.current);
    const [x, y] = whole.middle;
    const area: [[number, number], [number, number]] = [
      [0, 0],
      [2 * x, 2 * y],
    ];
    // The page scrolls under a plain wheel, and under one finger until the map is zoomed.
    const isWanted = (event: MouseEvent & TouchEvent) => {
      if (event.type === "wheel") return event.ctrlKey || event.metaKey;
      if (event.type === "dblclick") return !dragIsTaken;
      return event.touches?.length > 1 || (!event.button && !dragIsTaken && viewpoint.zoom > 1);
    };
    behaviour.extent(area).translateExtent(area).filter(isWanted).on("zoom", null);
    if (!told.current) element.call(behaviour);
    if (told.current?.whole !== whole || (told.current.viewpoint !== viewpoint && !pending.current)) {
      const [east, north] = viewpoint.centre ?? whole.centre;
      const placed = zoomIdentity.translate(x, y).scale(viewpoint.zoom).translate(-whole.x(east), -whole.y(north));
      element.call(behaviour.transform, placed);
    }
    told.current ??= { whole, viewpoint };
    told.current.whole = whole;
    const report = (transform: ZoomTransform) => {
      pending.current = 0;
      const moved = { zoom: transform.k, centre: transform.k > 1 ? whole.invert(transform.invert([x, y])) : null };
      told.current = { whole, viewpoint: moved };
      update({ viewpoint: moved, tip: null });
    };
    behaviour.on("zoom", ({ transform, sourceEvent }: D3ZoomEvent<HTMLElement, unknown>) => {
      cancelAnimationFrame(pending.current);
      if (sourceEvent)
        pending.current = requestAnimationFrame(() => report(transform)); // a drag outruns the screen
      else report(transform);
    });
  });
  return {
    scaleBy: (factor) => box.current && behaviour.scaleBy(select(box.current), factor),
    panBy: (right, down) =>
      box.current && behaviour.translateBy(select(box.current), -right / viewpoint.zoom, -down / viewpoint.zoom),
  };
}
