// The heat map: the cost of a best-location query across the view, in bands of colour.
import { read } from "./api.js";
import { quantity } from "./format.js";
import { hideLegend, showLegend } from "./legend.js";

/** RGBA colours, from the cheapest band to the most costly, which is transparent. */
const BANDS = [
  [240, 134, 44, 190],
  [247, 170, 72, 175],
  [251, 202, 112, 160],
  [252, 226, 160, 145],
  [250, 240, 205, 120],
  [246, 245, 240, 0],
];

/** The cost is queried at about this many points, and interpolated between them. */
const GRID_POINTS = 5000;

/**
 * @typedef {object} Problem
 * @property {string} clauses The FIND's NEAR and ALONG clauses.
 * @property {number} minCost The best answer's cost.
 * @property {number} totalWeight
 * @property {string | null} unit
 * @property {number[][]} region
 * @property {[label: string, colour: string][]} keys The legend's entry for each criterion.
 */

/**
 * Returns the cost at each point of a grid, row by row, and NaN where there is none. It asks for as
 * many best locations AMONG the points as there are points.
 * @param {string} clauses
 * @param {number[]} xs
 * @param {number[]} ys
 * @param {AbortSignal} signal
 */
async function gridCosts(clauses, xs, ys, signal) {
  const list = (/** @type {number[]} */ values) =>
    `json_each('[${values.map((value) => value.toFixed(7))}]')`;
  const { rows } = await read(
    `WITH "heat map" AS (
      SELECT y.key * ${xs.length} + x.key AS id, ST_Point(x.value, y.value) AS geom FROM ${list(xs)} x, ${list(ys)} y)
    SELECT id, cost FROM (FIND ${xs.length * ys.length} BEST LOCATIONS ${clauses} AMONG "heat map")`,
    signal,
  );
  const costs = new Float64Array(xs.length * ys.length).fill(NaN);
  for (const [id, cost] of rows) costs[Number(id)] = Number(cost);
  return costs;
}

/**
 * @param {Float64Array} costs
 * @param {number} columns
 * @param {L.Point} size
 * @param {(cost: number) => number} bandOf
 */
function paint(costs, columns, size, bandOf) {
  const rows = costs.length / columns;
  const image = new ImageData(size.x, size.y);
  for (let y = 0; y < size.y; ++y) {
    const v = (y / size.y) * (rows - 1);
    for (let x = 0; x < size.x; ++x) {
      const u = (x / size.x) * (columns - 1);
      const at = Math.floor(v) * columns + Math.floor(u);
      // Bilinear interpolation over the corners that have a cost. A point off the network has none,
      // and a pixel is left clear if such corners have over about half of the weight.
      let sum = 0;
      let weights = 0;
      for (let corner = 0; corner < 4; ++corner) {
        const known = costs[at + (corner & 1) + (corner >> 1) * columns];
        const weight = (corner & 1 ? u % 1 : 1 - (u % 1)) * (corner >> 1 ? v % 1 : 1 - (v % 1));
        if (Number.isNaN(known)) continue;
        sum += weight * known;
        weights += weight;
      }
      const cost = sum / weights;
      if (weights > 0.45) image.data.set(BANDS[bandOf(cost)], 4 * (y * size.x + x));
    }
  }
  return image;
}

export class Heat {
  /** @param {L.Map} map */
  constructor(map) {
    this.map = map;
    /** @type {Problem | undefined} */
    this.problem = undefined;
    /** @type {L.ImageOverlay | undefined} */
    this.overlay = undefined;
    this.controller = new AbortController();
    map.on("moveend", () => this.problem && this.draw()); // The legend may be another tab's.
  }

  /** @param {Problem | undefined} problem */
  show(problem) {
    this.problem = problem;
    this.draw();
  }

  hide() {
    this.overlay?.remove();
    hideLegend();
  }

  async draw() {
    const { map, problem } = this;
    this.controller.abort();
    if (!problem) return this.hide();
    const { signal } = (this.controller = new AbortController());
    const size = map.getSize();
    const bounds = map.getBounds();
    const step = Math.sqrt((size.x * size.y) / GRID_POINTS);
    const spread = (/** @type {number} */ pixels) =>
      Array.from(
        { length: Math.ceil(pixels / step) + 1 },
        (_, i) => (i * pixels) / Math.ceil(pixels / step),
      );
    const xs = spread(size.x).map((x) => map.containerPointToLatLng([x, 0]).wrap().lng);
    const ys = spread(size.y).map((y) => map.containerPointToLatLng([0, y]).lat);
    const outline = problem.region.map(([x, y]) => map.latLngToContainerPoint([y, x]));
    try {
      const costs = await gridCosts(problem.clauses, xs, ys, signal);
      const sorted = costs.filter((cost) => cost >= problem.minCost).sort();
      // The bands are of equal width, and together cover the cheapest third of the points.
      const maxCost = sorted[Math.floor(sorted.length / 3)];
      if (!(maxCost > problem.minCost)) return this.hide();
      const width = (maxCost - problem.minCost) / (BANDS.length - 1);
      const image = paint(costs, xs.length, size, (cost) =>
        Math.max(0, Math.min(BANDS.length - 1, Math.floor((cost - problem.minCost) / width))),
      );
      this.showImage(image, outline, bounds);
      this.showLegend(problem, maxCost);
    } catch {
      if (!signal.aborted) this.hide(); // The results are still useful without a heat map.
    }
  }

  /**
   * @param {ImageData} image
   * @param {L.Point[]} outline The region in pixels. Nothing is coloured outside it.
   * @param {L.LatLngBounds} bounds
   */
  showImage(image, outline, bounds) {
    const canvas = Object.assign(document.createElement("canvas"), {
      width: image.width,
      height: image.height,
    });
    const context = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
    context.putImageData(image, 0, 0);
    context.globalCompositeOperation = "destination-in";
    for (const { x, y } of outline) context.lineTo(x, y);
    if (outline.length > 2) context.fill("evenodd");
    this.overlay?.remove();
    this.overlay = L.imageOverlay(canvas.toDataURL(), bounds, {
      pane: "heat",
      className: "heat",
    }).addTo(this.map);
  }

  /**
   * @param {Problem} problem
   * @param {number} maxCost
   */
  showLegend({ minCost, totalWeight, unit, keys }, maxCost) {
    showLegend({
      title: unit === "s" ? "Weighted mean time" : "Weighted mean distance",
      ramp: BANDS.slice(0, -1).map(([r, g, b, alpha]) => `rgb(${r} ${g} ${b} / ${alpha / 255})`),
      ticks: [minCost, maxCost].map((cost) => quantity(cost / totalWeight, unit)),
      keys,
    });
  }
}
