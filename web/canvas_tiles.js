// A Leaflet layer of the server's vector tiles, each drawn on a canvas.
import { request } from "./api.js";
import { SearchRunner } from "./panel.js";
import { decodeTile } from "./vector_tile.js";

/**
 * @typedef {import("./vector_tile.js").Layer} Layer
 * @typedef {object} Tile
 * @property {L.Coords} place Its zoom is the map's.
 * @property {AbortController} controller
 * @property {SearchRunner} fetches One at a time, so that frequent writes cannot starve it.
 * @property {Layer} [layer] Once it has come.
 * @typedef {object} TileStyle
 * @property {(place: L.Coords) => string} url
 * @property {(context: CanvasRenderingContext2D, layer: Layer, zoom: number) => void} draw The context
 *   is in the tile's coordinates.
 */

export class CanvasTiles extends L.GridLayer {
  /**
   * @param {TileStyle} style
   * @param {L.GridLayerOptions} options
   */
  constructor(style, options) {
    super({ maxZoom: 22, updateWhenZooming: false, ...options });
    this.style = style;
    /** @type {Map<HTMLElement, Tile>} */
    this.tiles = new Map();
    this.on("tileunload", ({ tile: canvas }) => {
      this.tiles.get(canvas)?.controller.abort();
      this.tiles.delete(canvas);
    });
  }

  /**
   * @param {L.Coords} place
   * @param {L.DoneCallback} done
   */
  createTile(place, done) {
    const canvas = document.createElement("canvas");
    canvas.width = canvas.height = this.getTileSize().x * Math.min(Math.ceil(devicePixelRatio), 2);
    let isNew = true;
    const fetchOnce = async () => {
      await this.fill(canvas, tile);
      if (isNew && !tile.controller.signal.aborted) done(undefined, canvas);
      isNew = false;
    };
    /** @type {Tile} */
    const tile = {
      place,
      controller: new AbortController(),
      fetches: new SearchRunner(fetchOnce),
    };
    this.tiles.set(canvas, tile);
    tile.fetches.request();
    return canvas;
  }

  /** Fetches its tiles again. Unlike `redraw`, it shows each old one until the new one has come. */
  refresh() {
    for (const tile of this.tiles.values()) tile.fetches.request();
  }

  /**
   * Fires the event `filled`, which has the `error` if the tile could not be had.
   * @param {HTMLCanvasElement} canvas
   * @param {Tile} tile
   */
  async fill(canvas, tile) {
    const { signal } = tile.controller;
    try {
      const bytes = await (await request(this.style.url(tile.place), { signal })).arrayBuffer();
      signal.throwIfAborted();
      tile.layer = decodeTile(new Uint8Array(bytes));
      const context = canvas.getContext("2d");
      if (!context) return;
      const scale = canvas.width / tile.layer.extent;
      context.setTransform(scale, 0, 0, scale, 0, 0);
      context.clearRect(0, 0, tile.layer.extent, tile.layer.extent);
      context.lineCap = context.lineJoin = "round";
      this.style.draw(context, tile.layer, tile.place.z);
      this.fire("filled");
    } catch (error) {
      if (!signal.aborted) this.fire("filled", { error });
    }
  }
}
