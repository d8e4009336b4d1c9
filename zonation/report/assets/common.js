// Reading the page's data, building elements, and writing numbers.
const $ = (id) => document.getElementById(id);
const range = (count) => Array.from({ length: count }, (_, i) => i);
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
let data;

async function readData() {
  const text = atob($("data").textContent), bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  const buffer = await new Response(stream).arrayBuffer();
  const length = new DataView(buffer).getUint32(0, true);
  data = JSON.parse(new TextDecoder().decode(new Uint8Array(buffer, 8, length)));
  const kinds = { uint8: Uint8Array, uint16: Uint16Array, uint32: Uint32Array, int32: Int32Array, float32: Float32Array, float64: Float64Array };
  for (const [name, [kind, start, size]] of Object.entries(data.arrays)) {
    data[name] = new kinds[kind](buffer, 8 + length + start, size);
  }
  const part = (array, plan, width) => array.subarray(plan * width, (plan + 1) * width);
  // A live page adds to these. The first data.count stay the front's own.
  data.plans = range(data.count).map((plan) => ({
    values: part(data.values, plan, data.columns.length),
    genes: part(data.genes, plan, data.ids.length),
    periods: part(data.periodFigures, plan, data.periodColumns.length * (data.periods + 1)),
    links: data.linkTo?.subarray(data.linkStart[plan], data.linkStart[plan + 1]),
    oversized: data.oversized?.[plan],
  }));
}

// What the live page's scripts add to the others' work.
const hooks = { setUp: [], afterUpdate: [], onMap: [], admits: [], aboutStand: [] };

const allPlans = () => range(data.plans.length);
const valueOf = (plan, column) => data.plans[plan].values[column];
// A stand's schedule in a plan, as a place in the arrays whose names start with "row".
const scheduleOf = (plan, stand) => data.firstRow[stand] + data.plans[plan].genes[stand];
const zoneOf = (plan, stand) => data.zones[data.rowZone[scheduleOf(plan, stand)]];
const withUnit = (text, name) => `${text} ${unitOf(name)}`.trim();
const labelOf = (name) => data.labels[name][0];
const unitOf = (name) => data.labels[name][1];
const titleOf = (name) => (unitOf(name) ? `${labelOf(name)} (${unitOf(name)})` : labelOf(name));

// Children that are strings become text nodes, so nothing here is ever read as markup.
function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}
const html = (tag, attributes = {}, ...children) => fill(document.createElement(tag), attributes, children);
const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS($("history").namespaceURI, tag), attributes, children);
const row = (tag, cells) => html("tr", {}, ...cells.map((cell) => (cell.tagName === "TD" ? cell : html(tag, {}, cell))));

function legend(id, entries) {
  const key = ([label, colour, kind = ""]) =>
    html("span", {}, html("i", { class: kind, style: `background:${colour}` }), label);
  $(id).replaceChildren(...entries.map(key));
}

const formats = [0, 2].map((digits) => new Intl.NumberFormat("en-US", { maximumFractionDigits: digits }));
function number(value) {
  return figure(value, data.noise);
}
function figure(value, noise) {
  if (!Number.isFinite(value)) return "–";
  const size = Math.abs(value);
  if (size <= noise) return "0";
  return size < 1 ? String(+value.toPrecision(3)) : formats[size < 1000 ? 1 : 0].format(value);
}
const signed = (change) => (Math.abs(change) < data.noise ? "same" : `${change > 0 ? "+" : "−"}${number(Math.abs(change))}`);
function short(value) {
  const size = Math.abs(value);
  if (size >= 1e12) return value.toExponential(2);
  return size >= 1e6 ? `${+(value / 1e6).toPrecision(5)}M` : number(value);
}

// Reads numbers as the page writes them (15,000 and 16.3M) and as people type them (0,5 and 8e6). Otherwise NaN.
function readNumber(text) {
  const [, digits, suffix] = text.replace(/\s/g, "").replace("−", "-").match(/^(.*?)([kKM]?)$/);
  const plain = /^[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?$/.test(digits) ? digits.replaceAll(",", "") : digits.replace(",", ".");
  if (!/^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(plain)) return NaN;
  return Number(suffix ? `${plain}e${suffix === "M" ? 6 : 3}` : plain);
}

function ticks(low, high, count) {
  const rough = (high - low) / count, unit = 10 ** Math.floor(Math.log10(rough));
  const step = unit * [1, 2, 5, 10].find((times) => times * unit >= rough), first = Math.ceil(low / step);
  return range(Math.floor(high / step) - first + 1).map((i) => (first + i) * step);
}

function scale(low, high, from, to) {
  if (!(high - low > 1e-9 * Math.abs(high))) [low, high] = [low - 1, high + 1];
  const at = (value) => from + ((value - low) / (high - low)) * (to - from);
  return Object.assign(at, { low, high, from, to, invert: (place) => low + ((place - from) / (to - from)) * (high - low) });
}

// Sizes a canvas to its box, clears it, and returns a context that draws in CSS pixels.
function surface(canvas) {
  const ratio = Math.min(devicePixelRatio, 2), pen = canvas.getContext("2d");
  canvas.width = Math.max(1, Math.round(canvas.clientWidth * ratio));
  canvas.height = Math.max(1, Math.round(canvas.clientHeight * ratio));
  pen.scale(ratio, ratio);
  return pen;
}

function showTip(x, y, title, rows) {
  const tip = $("tip");
  tip.replaceChildren(html("b", {}, title), html("table", {}, ...rows.map((cells) => row("td", cells))));
  tip.hidden = false;
  tip.style.left = `${Math.max(0, x + tip.offsetWidth + 30 > innerWidth ? x - tip.offsetWidth - 14 : x + 14)}px`;
  tip.style.top = `${clamp(y + 14, 0, Math.max(0, innerHeight - tip.offsetHeight - 6))}px`;
}
const hideTip = () => ($("tip").hidden = true);
