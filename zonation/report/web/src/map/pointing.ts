// What the pointer and the keys do on the map.
import { range } from "d3-array";
import { useRef } from "preact/hooks";
import { selectStands } from "../live/selecting";
import type { PageProps } from "../parts";
import { focusOf } from "../report/stand";
import type { Sheet } from "./drawing";
import { type Point, standAt } from "./raster";
import type { Zooming } from "./zooming";

const CLICK_WITHIN = 5; // pixels
const PANS: Record<string, Point> = { ArrowLeft: [-50, 0], ArrowRight: [50, 0], ArrowUp: [0, -50], ArrowDown: [0, 50] };
const ZOOMS: Record<string, number> = { "+": 2, "=": 2, "-": 0.5 };
const STEPS: Record<string, number> = { n: 1, p: -1 };

const toggled = (stands: number[], stand: number): number[] =>
  stands.includes(stand) ? stands.filter((one) => one !== stand) : [...stands, stand];

/** Hovering, clicking and, on a live page, drawing a loop. */
export function usePointing({ data, state, view, update }: PageProps, { frame, stands }: Sheet) {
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

export function keyHandler({ data, view, update }: PageProps, sheet: Sheet, zooming: Zooming) {
  const focus = focusOf(view);
  const selected = view.selection.stands;
  return (event: KeyboardEvent) => {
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
}
