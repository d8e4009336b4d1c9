// The inverse of zonation/report/payload_bytes.py.
import type { Payload } from "./payload";

const ARRAYS = {
  uint8: Uint8Array,
  uint16: Uint16Array,
  uint32: Uint32Array,
  int32: Int32Array,
  float32: Float32Array,
  float64: Float64Array,
};
type Branch = { [step: string | number]: unknown };
type Header = { tree: Branch; arrays: [(string | number)[], keyof typeof ARRAYS, number, number][] };

/** Browsers from 2025 on do this themselves, and much sooner. */
function bytesOf(block: string): Uint8Array<ArrayBuffer> {
  const { fromBase64 } = Uint8Array as { fromBase64?: (text: string) => Uint8Array<ArrayBuffer> };
  if (fromBase64) return fromBase64(block);
  const text = atob(block);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return bytes;
}

export async function unpack(block: string): Promise<Payload> {
  const stream = new Blob([bytesOf(block)]).stream().pipeThrough(new DecompressionStream("gzip"));
  const buffer = await new Response(stream).arrayBuffer();
  const length = new DataView(buffer).getUint32(0, true);
  const { tree, arrays }: Header = JSON.parse(new TextDecoder().decode(new Uint8Array(buffer, 8, length)));
  for (const [path, kind, start, size] of arrays) {
    const holder = path.slice(0, -1).reduce((branch, step) => branch[step] as Branch, tree);
    holder[path[path.length - 1]] = new ARRAYS[kind](buffer, 8 + length + start, size);
  }
  return tree as unknown as Payload;
}
