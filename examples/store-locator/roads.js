// The map's background: the vector tiles of a road network.
import { send } from "./api.js";

const TILE_PIXELS = 512;

/**
 * Reads a Protocol Buffers message from its start.
 * @param {Uint8Array} bytes
 */
function reader(bytes) {
  let at = 0;
  return {
    hasMore: () => at < bytes.length,
    take: (/** @type {number} */ length) => bytes.subarray(at, (at += length)),
    varint() {
      let value = 0;
      for (let shift = 0, byte = 128; byte >= 128; shift += 7) {
        byte = bytes[at++];
        value += (byte % 128) * 2 ** shift;
      }
      return value;
    },
  };
}

/**
 * Every value of one field of a message: a number for a varint, and bytes otherwise.
 * @param {Uint8Array} message
 * @param {number} field
 * @returns {any[]}
 */
function valuesOf(message, field) {
  const values = [];
  for (const input = reader(message); input.hasMore(); ) {
    const key = input.varint();
    const value = key & 7 ? input.take(input.varint()) : input.varint();
    if (key >> 3 === field) values.push(value);
  }
  return values;
}

/**
 * Follows a feature's MoveTo and LineTo commands, whose offsets are zigzag-encoded.
 * @param {Uint8Array} commands
 * @param {Path2D} path
 */
function trace(commands, path) {
  const input = reader(commands);
  const unzigzag = (/** @type {number} */ n) => (n % 2 ? -(n + 1) / 2 : n / 2);
  let [x, y] = [0, 0];
  while (input.hasMore()) {
    const command = input.varint();
    for (let i = 0; i < command >> 3; ++i) {
      x += unzigzag(input.varint());
      y += unzigzag(input.varint());
      if ((command & 7) === 1) path.moveTo(x, y);
      else path.lineTo(x, y);
    }
  }
}

/**
 * Draws a Mapbox Vector Tile of roads. A road's only tag is its rank, from 0 to 4.
 * @param {CanvasRenderingContext2D} context
 * @param {Uint8Array} tile
 * @param {number} zoom
 */
function drawRoads(context, tile, zoom) {
  const [LAYERS, FEATURES, EXTENT, TAGS, GEOMETRY] = [3, 2, 5, 2, 4];
  for (const layer of valuesOf(tile, LAYERS)) {
    const ranks = Array.from({ length: 5 }, () => new Path2D());
    for (const road of valuesOf(layer, FEATURES)) {
      trace(valuesOf(road, GEOMETRY)[0], ranks[valuesOf(road, TAGS)[0][1]]);
    }
    const [extent] = valuesOf(layer, EXTENT);
    context.scale(context.canvas.width / extent, context.canvas.width / extent);
    context.lineJoin = context.lineCap = "round";
    for (const isCasing of [true, false]) {
      ranks.forEach((path, rank) => {
        const pixels = (1.5 + rank) * 1.5 ** (Math.max(zoom, 12) - 15) + (isCasing ? 1.5 : 0);
        context.lineWidth = (pixels * extent) / TILE_PIXELS;
        context.strokeStyle = isCasing ? "#d2cab9" : "white";
        context.stroke(path);
      });
    }
  }
}

export class Roads extends L.GridLayer {
  /** @param {string} network */
  constructor(network) {
    // Large tiles, fetched once the map is still, use up less of the key's rate.
    super({ tileSize: TILE_PIXELS, updateWhenZooming: false, updateWhenIdle: true });
    this.path = `/v1/networks/${encodeURIComponent(network)}/tiles`;
  }

  /**
   * @param {L.Coords} coords Tiles of twice the usual size are those of the zoom level before.
   * @param {L.DoneCallback} done
   */
  createTile({ x, y, z }, done) {
    const canvas = document.createElement("canvas");
    canvas.width = canvas.height = TILE_PIXELS * (devicePixelRatio > 1 ? 2 : 1);
    const context = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
    send(`${this.path}/${z - 1}/${x}/${y}`, {})
      .then(async (tile) => drawRoads(context, new Uint8Array(await tile.arrayBuffer()), z))
      .then(
        () => done(undefined, canvas),
        (error) => done(error, canvas),
      );
    return canvas;
  }
}
