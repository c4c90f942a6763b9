// All the rows of a table on the map, drawn from its vector tiles.
import { CanvasTiles } from "./canvas_tiles.js";
import { POINT, POLYGON, trace } from "./vector_tile.js";

/**
 * @typedef {import("./vector_tile.js").Feature} Feature
 * @typedef {import("./vector_tile.js").Layer} Layer
 */

/** In pixels. A cell of a thinned tile is then two, so the dots of a crowd overlap. */
const TILE_SIZE = 256;

/** How far from a point or a line a click may be, in pixels. */
const CLICK_TOLERANCE = 7;

/** A line or a polygon that is narrower than this, in pixels, is drawn as a speck of that size. */
const SPECK = 2;

/**
 * In pixels. With its rim, a dot stays within a tile's buffer.
 * @param {number} zoom
 */
const dotRadius = (zoom) => Math.min(Math.max(1.8, zoom / 2 - 4), 3.5);

/**
 * A picture of a dot.
 * @param {string} colour
 * @param {number} radius In the canvas's pixels.
 * @param {boolean} hasRim
 */
function makeDot(colour, radius, hasRim) {
  const side = 2 * Math.ceil(radius + 0.5);
  const context = new OffscreenCanvas(side, side).getContext("2d", { willReadFrequently: true });
  if (!context) return new ImageData(side, side);
  context.arc(side / 2, side / 2, radius, 0, 2 * Math.PI);
  context.fillStyle = colour;
  context.fill();
  context.strokeStyle = "#fff";
  if (hasRim) context.stroke();
  return context.getImageData(0, 0, side, side);
}

/**
 * Copies the dot's pixels to each point, which is many times quicker than a call to the canvas for
 * each. Where dots overlap, the more opaque pixel wins.
 * @param {CanvasRenderingContext2D} context It must be empty.
 * @param {number[][]} points
 * @param {number} scale From the tile's coordinates to the canvas's pixels.
 * @param {ImageData} dot
 */
function stampDots(context, points, scale, dot) {
  const { width } = context.canvas;
  const side = dot.width;
  const image = new ImageData(width, width);
  // Alpha is the highest byte of these.
  const [pixels, stamp] = [image, dot].map(({ data }) => new Uint32Array(data.buffer));
  for (const point of points) {
    const left = Math.round(point[0] * scale) - side / 2;
    const top = Math.round(point[1] * scale) - side / 2;
    for (let y = Math.max(top, 0); y < Math.min(top + side, width); ++y) {
      for (let x = Math.max(left, 0); x < Math.min(left + side, width); ++x) {
        const pixel = stamp[(y - top) * side + x - left];
        if (pixel >>> 24 >= pixels[y * width + x] >>> 24) pixels[y * width + x] = pixel;
      }
    }
  }
  context.putImageData(image, 0, 0);
}

/**
 * @param {Feature} feature
 * @param {number} size
 */
const fitsIn = ({ paths }, size) =>
  paths.every((path) => path.every((value, i) => Math.abs(value - paths[0][i % 2]) < size));

/**
 * @param {CanvasRenderingContext2D} context
 * @param {Layer} layer
 * @param {number} zoom
 * @param {string} colour
 */
function draw(context, { extent, features }, zoom, colour) {
  const pixel = extent / TILE_SIZE;
  const points = features.flatMap(({ type, paths }) => (type === POINT ? paths : []));
  if (points.length > 0) {
    const [scale, radius] = [context.canvas.width / extent, dotRadius(zoom)];
    stampDots(context, points, scale, makeDot(colour, radius * pixel * scale, radius >= 3));
  }
  const speck = SPECK * pixel;
  context.strokeStyle = context.fillStyle = colour;
  for (const feature of features) {
    if (feature.type === POINT) continue;
    if (fitsIn(feature, speck)) {
      const [[x, y]] = feature.paths;
      context.fillRect(x - speck / 2, y - speck / 2, speck, speck);
      continue;
    }
    trace(context, feature);
    if (feature.type === POLYGON) {
      context.globalAlpha = 0.18;
      context.fill();
      context.globalAlpha = 1;
    }
    context.lineWidth = pixel * (feature.type === POLYGON ? 0.8 : 1.4);
    context.stroke();
  }
}

/**
 * The distance from a position to the feature's points, lines or rings, and whether rings enclose it.
 * @param {Feature} feature
 * @param {L.Point} position
 */
function measure({ type, paths }, position) {
  let distance = Infinity;
  let isInside = false;
  for (const path of paths) {
    if (type === POINT)
      distance = Math.min(distance, Math.hypot(path[0] - position.x, path[1] - position.y));
    for (let i = 2; i < path.length; i += 2) {
      const [a, b] = [L.point(path[i - 2], path[i - 1]), L.point(path[i], path[i + 1])];
      distance = Math.min(distance, L.LineUtil.pointToSegmentDistance(position, a, b));
      if (type !== POLYGON || a.y > position.y === b.y > position.y) continue;
      if (position.x < a.x + ((b.x - a.x) * (position.y - a.y)) / (b.y - a.y)) isInside = !isInside;
    }
  }
  return { distance, isInside };
}

export class TableLayer extends CanvasTiles {
  /**
   * @param {string} table
   * @param {string} colour
   */
  constructor(table, colour) {
    const path = `v1/tables/${encodeURIComponent(table)}/tiles`;
    super(
      {
        // A click fetches its row, so the tiles need no attributes.
        url: ({ x, y, z }) => `${path}/${z}/${x}/${y}?columns=`,
        draw: (context, layer, zoom) => draw(context, layer, zoom, colour),
      },
      { pane: "tables", tileSize: TILE_SIZE },
    );
    this.colour = colour;
  }

  /**
   * The feature that a click there means. The lowest `rank` wins: the nearest point or line, then
   * the polygon around it whose edge is nearest, and then the nearest polygon beside it.
   * @param {L.Map} map
   * @param {L.LatLng} place
   * @returns {{feature: Feature, rank: number} | undefined}
   */
  featureAt(map, place) {
    const spot = map.project(place.wrap()).divideBy(TILE_SIZE);
    const corner = spot.floor();
    const layer = [...this.tiles.values()].find(
      (tile) => tile.place.z === map.getZoom() && corner.equals(tile.place),
    )?.layer;
    if (!layer) return undefined;
    const position = spot.subtract(corner).multiplyBy(layer.extent);
    let best;
    for (const feature of layer.features) {
      const { distance, isInside } = measure(feature, position);
      const pixels = (distance * TILE_SIZE) / layer.extent;
      if (!isInside && pixels > CLICK_TOLERANCE) continue;
      const rank = pixels + TILE_SIZE * (feature.type !== POLYGON ? 0 : isInside ? 1 : 2);
      if (!best || rank <= best.rank) best = { feature, rank };
    }
    return best;
  }
}
