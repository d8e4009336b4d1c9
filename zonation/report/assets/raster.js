// The stand under each pixel, worked out once for a view. A new plan then only recolours pixels.
function standPoints() {
  const points = new Float64Array(data.moves ?? data.centres);
  if (data.moves) for (let i = 2; i < points.length; i++) points[i] += points[i - 2];
  return points;
}

// Returns 1 + the stand's row for each pixel, or 0, and a canvas with the outlines. `view` maps data to pixels.
function rasterise(points, view, width, height) {
  const stands = new Uint32Array(width * height), outlines = html("canvas", { width, height });
  const pen = outlines.getContext("2d"), { typical, meanArea } = view;
  pen.strokeStyle = `rgba(40, 45, 50, ${clamp(typical / 30, 0.12, 0.7)})`;
  pen.lineWidth = clamp(typical / 30, 0.6, 1.3);
  for (let stand = 0; stand < data.ids.length; stand++) {
    const radius = clamp(0.33 * typical * Math.sqrt(data.area[stand] / meanArea), 2, 40);
    const rings = data.moves ? ringsOf(stand, points, view) : [dot(view.at(points, stand), radius)];
    if (!fillRings(rings, stands, width, height, stand + 1) || typical < 5) continue;
    pen.beginPath();
    traceRings(pen, rings);
    pen.stroke();
  }
  return { stands, outlines };
}

function ringsOf(stand, points, view) {
  const rings = [];
  for (let ring = data.firstRing[stand]; ring < data.firstRing[stand + 1]; ring++) {
    const start = data.ringStart[ring];
    rings.push(range(data.ringStart[ring + 1] - start).map((i) => view.at(points, start + i)));
  }
  return rings;
}

const dot = ([x, y], radius) =>
  range(17).map((i) => [x + radius * Math.cos(((i % 16) * Math.PI) / 8), y + radius * Math.sin(((i % 16) * Math.PI) / 8)]);

function traceRings(pen, rings) {
  for (const ring of rings) ring.forEach(([x, y], i) => (i ? pen.lineTo(x, y) : pen.moveTo(x, y)));
}

// Even-odd scanline filling. Returns whether any pixel was set.
function fillRings(rings, pixels, width, height, value) {
  const crossings = new Map();
  for (const ring of rings) {
    for (let i = 1; i < ring.length; i++) {
      const [x0, y0] = ring[i - 1], [x1, y1] = ring[i], last = Math.min(Math.ceil(Math.max(y0, y1) - 0.5), height);
      for (let y = Math.max(Math.ceil(Math.min(y0, y1) - 0.5), 0); y < last; y++) {
        if (!crossings.has(y)) crossings.set(y, []);
        crossings.get(y).push(clamp(Math.round(x0 + ((y + 0.5 - y0) / (y1 - y0)) * (x1 - x0)), 0, width));
      }
    }
  }
  let seen = false;
  for (const [y, xs] of crossings) {
    xs.sort((a, b) => a - b);
    for (let i = 1; i < xs.length; i += 2) {
      pixels.fill(value, y * width + xs[i - 1], y * width + xs[i]);
      seen ||= xs[i] > xs[i - 1];
    }
  }
  return seen;
}
