// What the page takes from the browser, and gives to it: its size, whether it is being printed, and its address.
import type { Layout, Update } from "./state";

const PRINTED: Layout = { full: 820, half: 400, height: 0, isPrint: true }; // a little over A4, which then shrinks it
const CARD_EDGES = 26; // a card's padding and border
const GAP = 12;
// Browsers refuse to change the address many times a second for long.
const WRITES_AT_ONCE = 80;
const WRITES_A_SECOND = 8;

export function followLayout(main: HTMLElement, update: Update): void {
  const paper = matchMedia("print");
  let isPrinting = false;
  const measure = () => {
    const isSplit = getComputedStyle(main).gridTemplateColumns.includes(" ");
    const full = Math.max(main.clientWidth - CARD_EDGES, 240);
    const half = isSplit ? Math.round((main.clientWidth - GAP) / 2) - CARD_EDGES : full;
    const layout = isPrinting || paper.matches ? PRINTED : { full, half, height: innerHeight, isPrint: false };
    update((state) => (JSON.stringify(layout) === JSON.stringify(state.layout) ? {} : { layout, tip: null }));
  };
  for (const type of ["beforeprint", "afterprint"]) {
    addEventListener(type, () => {
      isPrinting = type === "beforeprint";
      measure();
    });
  }
  paper.addEventListener("change", measure);
  addEventListener("resize", measure);
  measure();
}

/** Returns a function that puts its text after the # of the address: at once, unless it is being called very often. */
export function addressWriter(): (text: string) => void {
  let allowed = WRITES_AT_ONCE;
  let counted = performance.now();
  let timer: ReturnType<typeof setTimeout> | undefined;
  const write = (text: string) => {
    const now = performance.now();
    allowed = Math.min(allowed + ((now - counted) * WRITES_A_SECOND) / 1000, WRITES_AT_ONCE);
    counted = now;
    clearTimeout(timer);
    if (text === location.hash.slice(1)) return;
    if (allowed < 1) {
      timer = setTimeout(write, (1000 * (1 - allowed)) / WRITES_A_SECOND, text);
      return;
    }
    allowed--;
    try {
      history.replaceState(null, "", location.href.replace(/#.*/s, "") + (text && `#${text}`));
    } catch {
      timer = setTimeout(write, 2000, text); // Safari's own limit is lower
    }
  };
  return write;
}
