import assert from "node:assert/strict";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import { unpack } from "../src/unpack";

test("arrays go back to their places, in a browser that can't decode base64 by itself", async () => {
  Reflect.deleteProperty(Uint8Array, "fromBase64");
  const arrays = [[["stands", "area"], "float64", 0, 2]];
  const header = Buffer.from(JSON.stringify({ tree: { title: "Łąka", stands: {} }, arrays }));
  const padded = Buffer.concat([header, Buffer.from(" ".repeat((8 - (header.length % 8)) % 8))]);
  const parts = [BigUint64Array.of(BigInt(padded.length)), padded, Float64Array.of(1.5, 200)];
  const block = gzipSync(
    Buffer.concat(parts.map((part) => new Uint8Array(part.buffer, part.byteOffset, part.byteLength))),
  );
  assert.deepEqual(await unpack(block.toString("base64")), {
    title: "Łąka",
    stands: { area: Float64Array.of(1.5, 200) },
  });
});
