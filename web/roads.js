// The base layer: a network's vector tiles, each drawn on a canvas.
import { request } from "./api.js";

/** Colour and width for each rank of road, from the least important to the most. */
const STROKES = /** @type {const} */ ([
  ["#e4e2da", 0.8],
  ["#dedcd3", 0.9],
  ["#d7d4ca", 1],
  ["#cfccc0", 1.2],
  ["#c3bfb1", 1.5],
]);

/** Reads the Protocol Buffers wire format, in which a Mapbox Vector Tile is encoded. */
class Reader {
  /** @param {Uint8Array} bytes */
  constructor(bytes) {
    this.bytes = bytes;
    this.at = 0;
  }

  get isDone() {
    return this.at >= this.bytes.length;
  }

  number() {
    let value = 0;
    for (let scale = 1; ; scale *= 128) {
      const byte = this.bytes[this.at++] ?? 0;
      value += (byte & 127) * scale;
      if (byte < 128) return value;
    }
  }

  signed() {
    const value = this.number();
    return (value >> 1) ^ -(value & 1);
  }

  /** The fields of a message, by number. Our tiles have only varint and length-delimited fields. */
  fields() {
    /** @type {Record<number, number>} */
    const numbers = {};
    /** @type {Record<number, Reader[]>} */
    const parts = {};
    while (!this.isDone) {
      const key = this.number();
      const value = this.number();
      if (key % 8 === 0) numbers[key >> 3] = value;
      else
        (parts[key >> 3] ??= []).push(new Reader(this.bytes.subarray(this.at, (this.at += value))));
    }
    return { numbers, parts };
  }
}

/**
 * Draws a tile's only layer. The field numbers are those of the Mapbox Vector Tile format: 3 is a
 * tile's layers; 2 and 5 are a layer's features and extent; 2 and 4 are a feature's tags and geometry.
 * @param {HTMLCanvasElement} canvas
 * @param {Uint8Array} tile
 * @param {number} zoom
 */
function draw(canvas, tile, zoom) {
  const context = canvas.getContext("2d");
  if (!context) return;
  const layer = new Reader(tile).fields().parts[3][0].fields();
  const extent = layer.numbers[5];
  context.scale(canvas.width / extent, canvas.width / extent);
  context.lineCap = context.lineJoin = "round";
  for (const feature of layer.parts[2] ?? []) {
    const {
      2: [tags],
      4: [path],
    } = feature.fields().parts;
    const [colour, width] = STROKES[tags.bytes[1]];
    context.strokeStyle = colour;
    context.lineWidth = width * Math.max(1, 1 + (zoom - 15) * 0.4) * (extent / 256);
    context.beginPath();
    for (let x = 0, y = 0; !path.isDone; ) {
      const command = path.number();
      for (let count = command >> 3; count > 0; --count) {
        context[command % 8 === 1 ? "moveTo" : "lineTo"](
          (x += path.signed()),
          (y += path.signed()),
        );
      }
    }
    context.stroke();
  }
}

export class RoadLayer extends L.GridLayer {
  /** @param {string} network */
  constructor(network) {
    super({ maxZoom: 22, pane: "roads", updateWhenZooming: false });
    this.network = network;
    /** @type {WeakMap<HTMLElement, AbortController>} */
    this.controllers = new WeakMap();
    this.on("tileunload", ({ tile }) => this.controllers.get(tile)?.abort());
  }

  /**
   * @param {L.Coords} place
   * @param {L.DoneCallback} done
   */
  createTile({ x, y, z }, done) {
    const canvas = document.createElement("canvas");
    canvas.width = canvas.height = 256 * Math.min(Math.ceil(devicePixelRatio), 2);
    const controller = new AbortController();
    this.controllers.set(canvas, controller);
    request(`v1/networks/${encodeURIComponent(this.network)}/tiles/${z}/${x}/${y}`, {
      signal: controller.signal,
    })
      .then((body) => body.arrayBuffer())
      .then((bytes) => {
        draw(canvas, new Uint8Array(bytes), z);
        done(undefined, canvas);
      })
      .catch((error) => controller.signal.aborted || done(error, canvas));
    return canvas;
  }
}
