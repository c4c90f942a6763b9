// Decodes the server's Mapbox Vector Tiles, which have one layer each.

/**
 * @typedef {object} Feature
 * @property {number | bigint | undefined} id A bigint only if a number cannot hold it.
 * @property {number} type POINT, LINE or POLYGON.
 * @property {number[]} tags The position of a key and then that of a value, for each attribute.
 * @property {number[][]} paths Its points, lines or rings, each as x, y, x, y and so on.
 * @typedef {{extent: number, features: Feature[], values: number[]}} Layer Of the values, only whole
 *   numbers that are not negative are read.
 */

export const [POINT, LINE, POLYGON] = [1, 2, 3];

// The numbers of the format's fields and drawing commands.
const TILE = { layer: 3 };
const LAYER = { feature: 2, value: 4, extent: 5 };
const FEATURE = { id: 1, tags: 2, type: 3, geometry: 4 };
const VALUE = { unsigned: 5 };
const [MOVE_TO, CLOSE_PATH] = [1, 7];

/** Reads the Protocol Buffers wire format. */
class Reader {
  /** @param {Uint8Array} bytes */
  constructor(bytes) {
    this.bytes = bytes;
    this.at = 0;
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

  /** As `number`, but it loses no digits. */
  exactNumber() {
    const start = this.at;
    const value = this.number();
    if (Number.isSafeInteger(value)) return value;
    return this.bytes
      .subarray(start, this.at)
      .reduceRight((sum, byte) => sum * 128n + BigInt(byte & 127), 0n);
  }

  /** Reads the length of what follows, and gives the position of its end. */
  end() {
    const length = this.number();
    return this.at + length;
  }

  /**
   * Calls `read` with the number of each field up to `end`. A field that it does not read is skipped.
   * @param {number} end
   * @param {(field: number) => void} read
   */
  fields(end, read) {
    while (this.at < end) {
      const key = this.number();
      const start = this.at;
      read(key >> 3);
      if (this.at !== start) continue;
      const wireType = key % 8;
      if (wireType === 0) this.number();
      else this.at = wireType === 2 ? this.end() : this.at + (wireType === 1 ? 8 : 4);
    }
  }
}

/** @param {Reader} reader */
function readPaths(reader) {
  /** @type {number[][]} */
  const paths = [];
  for (let x = 0, y = 0, end = reader.end(); reader.at < end; ) {
    const command = reader.number();
    const path = paths[paths.length - 1];
    if (command % 8 === CLOSE_PATH) {
      path.push(path[0], path[1]);
      continue;
    }
    for (let count = command >> 3; count > 0; --count) {
      x += reader.signed();
      y += reader.signed();
      if (command % 8 === MOVE_TO) paths.push([x, y]);
      else path.push(x, y);
    }
  }
  return paths;
}

/** @param {Reader} reader */
function readFeature(reader) {
  /** @type {Feature} */
  const feature = { id: undefined, type: 0, tags: [], paths: [] };
  reader.fields(reader.end(), (field) => {
    if (field === FEATURE.id) feature.id = reader.exactNumber();
    else if (field === FEATURE.type) feature.type = reader.number();
    else if (field === FEATURE.geometry) feature.paths = readPaths(reader);
    else if (field === FEATURE.tags)
      for (const end = reader.end(); reader.at < end; ) feature.tags.push(reader.number());
  });
  return feature;
}

/** @param {Reader} reader */
function readValue(reader) {
  let value = NaN;
  reader.fields(reader.end(), (field) => {
    if (field === VALUE.unsigned) value = reader.number();
  });
  return value;
}

/** @param {Uint8Array} bytes */
export function decodeTile(bytes) {
  const reader = new Reader(bytes);
  /** @type {Layer} */
  const layer = { extent: 4096, features: [], values: [] };
  reader.fields(bytes.length, (part) => {
    if (part !== TILE.layer) return;
    reader.fields(reader.end(), (field) => {
      if (field === LAYER.feature) layer.features.push(readFeature(reader));
      else if (field === LAYER.value) layer.values.push(readValue(reader));
      else if (field === LAYER.extent) layer.extent = reader.number();
    });
  });
  return layer;
}

/**
 * Makes a feature's lines or rings the context's current path.
 * @param {CanvasRenderingContext2D} context
 * @param {Feature} feature
 */
export function trace(context, { paths }) {
  context.beginPath();
  for (const path of paths) {
    context.moveTo(path[0], path[1]);
    for (let i = 2; i < path.length; i += 2) context.lineTo(path[i], path[i + 1]);
  }
}
