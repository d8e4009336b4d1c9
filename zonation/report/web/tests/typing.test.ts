import assert from "node:assert/strict";
import { test } from "node:test";
import { listStands, readNumber, standReader } from "../src/choice/typing";
import { beside, inFull, periodsInWords, short } from "../src/words";
import { seeded } from "./tiny";

test("one amount, as people type it", () => {
  const plain = ["9500000", "9.5e6", "9,500,000", "9.500.000", "9 500 000", "9'500'000", "95,00,000", "9_500_000"];
  const dressed = [
    "9.5m",
    "9.5M",
    "9,5 M",
    "9.5 million",
    "9500k",
    "$9,500,000",
    "$9.5m",
    "9.500.000,00 $",
    "+9500000 ",
  ];
  for (const text of [...plain, ...dressed, "９５０００００"]) assert.equal(readNumber(text, "$"), 9_500_000, text);
});

test("units, signs and decimal marks", () => {
  const cases: [string, string, number][] = [
    ["250 ha", "ha", 250],
    ["15%", "%", 15],
    ["9 500 m3", "m³", 9500],
    ["9.5m", "m³", 9.5e6],
    ["6000 m", "m", 6000],
    ["6 km", "m", 6000],
    ["SEK 2,5", "SEK", 2.5],
    ["€12", "", 12],
    ["−$1,200.50", "$", -1200.5],
    ["0,500", "", 0.5],
    ["15,000", "", 15000],
    ["9.500", "", 9.5],
    ["1.234,5", "", 1234.5],
  ];
  for (const [text, unit, value] of cases) assert.equal(readNumber(text, unit), value, text);
});

test("what is no number in its unit", () => {
  for (const text of ["", "-", "9.5.0", "1,2,3", "8e", "9 apples", "€9", "250 ha", "1e200", "1-2", "constructor"]) {
    assert.ok(Number.isNaN(readNumber(text, "$")), text);
  }
});

test("the page reads what it writes", () => {
  const random = seeded(1);
  for (let i = 0; i < 500; i++) {
    const value = +((random() - 0.5) * 10 ** (14 * random() - 3)).toPrecision(3);
    assert.equal(readNumber(inFull(value)), value);
    if (Math.abs(value) >= 1) assert.equal(readNumber(short(value)), value);
  }
});

test("a miss that rounding would hide gets more digits", () => {
  assert.equal(beside(14999.96, 15000), "14,999.96");
  assert.equal(beside(14000, 15000), "14,000");
  assert.equal(periodsInWords([9, 1, 2, 3, 5, 6]), "periods 1 to 3, 5, 6, 9");
});

const IDS = ["18", "007", "Block 2", 'a,"b" c', "=1+1", "2", "X1", "x1"];
const read = standReader(IDS, "unit");

test("ids as they are typed, or pasted from a spreadsheet", () => {
  for (const text of ["18, 007", "18;007;", "18 007", "18\r\n007\r\n", "18\t007", "unit\n18\n7", "18.0\n'007\n18"]) {
    assert.deepEqual(read(text), { stands: [0, 1], unknown: [] }, text);
  }
  assert.deepEqual(read('block 2\n"a,""b"" c"\n\'=1+1').stands, [2, 3, 4]);
  assert.deepEqual(read(listStands(IDS)), { stands: [...IDS.keys()], unknown: [] });
});

test("a stand that was split names its pieces", () => {
  assert.deepEqual(standReader(["1", "2.1", "2.2", "21"], "")("2\n21"), { stands: [1, 2, 3], unknown: [] });
});

test("an id that is unknown is named, and never taken for another", () => {
  assert.deepEqual(read("18, 99"), { stands: [0], unknown: ["99"] });
  assert.deepEqual(read("Compartment 2"), { stands: [], unknown: ["Compartment 2"] });
  assert.deepEqual(read("X1, x1").stands, [6, 7]);
  assert.deepEqual(standReader(["01", "001"], "")("1"), { stands: [], unknown: ["1"] });
});
