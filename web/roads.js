// The base layer: a network's vector tiles, each drawn on a canvas.
import { CanvasTiles } from "./canvas_tiles.js";
import { trace } from "./vector_tile.js";

/** Colour and width for each rank of road, from the least important to the most. */
const STROKES = /** @type {const} */ ([
  ["#e4e2da", 0.8],
  ["#dedcd3", 0.9],
  ["#d7d4ca", 1],
  ["#cfccc0", 1.2],
  ["#c3bfb1", 1.5],
]);

/** @type {import("./canvas_tiles.js").TileStyle["draw"]} */
function draw(context, { extent, features, values }, zoom) {
  for (const feature of features) {
    const [colour, width] = STROKES[values[feature.tags[1]]];
    context.strokeStyle = colour;
    context.lineWidth = width * Math.max(1, 1 + (zoom - 15) * 0.4) * (extent / 256);
    trace(context, feature);
    context.stroke();
  }
}

export class RoadLayer extends CanvasTiles {
  /** @param {string} network */
  constructor(network) {
    const path = `v1/networks/${encodeURIComponent(network)}/tiles`;
    super({ url: ({ x, y, z }) => `${path}/${z}/${x}/${y}`, draw }, { pane: "roads" });
    this.network = network;
  }
}
