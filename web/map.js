// The map, with its base layers, its attribution, and the prompt that says what a click will do.
import { byId, make } from "./dom.js";
import { RoadLayer } from "./roads.js";

/**
 * A mode that takes over the map's clicks and its prompt, such as drawing a region.
 * @typedef {object} Tool
 * @property {string} prompt
 * @property {(event: L.LeafletMouseEvent) => void} onClick
 * @property {() => void} onEnd Called when it is ended, or replaced by another tool.
 */

/** @type {Record<string, [string, string]>} */
const CREDITS = {
  OpenStreetMap: ["© OpenStreetMap contributors", "https://www.openstreetmap.org/copyright"],
  GeoNames: ["GeoNames (CC BY)", "https://www.geonames.org"],
};

/** @param {number[]} position Longitude first. */
export const toLatLng = ([x, y]) => L.latLng(y, x);

/** @param {L.LatLng} place */
export const toPosition = (place) => [place.wrap().lng, Math.max(-90, Math.min(90, place.lat))];

export class MapView {
  constructor() {
    this.leaflet = L.map(byId("map"), {
      attributionControl: false,
      minZoom: 1,
      maxZoom: 21,
      center: [25, 0],
      zoom: 2,
      worldCopyJump: true,
      fadeAnimation: false, // Tiles are transparent, so old ones would show through during a fade.
      renderer: L.canvas({ tolerance: 4, padding: 0.3 }),
    });
    this.leaflet.createPane("heat").style.zIndex = "230";
    this.leaflet.createPane("roads").style.zIndex = "250";
    this.leaflet.createPane("tables").style.zIndex = "300";
    this.leaflet.createPane("barriers").style.zIndex = "450"; // Over the routes, under the pins.
    L.control.scale({ imperial: false }).addTo(this.leaflet);
    this.credits = make("div", { class: "leaflet-control-attribution", id: "credits" });
    Object.assign(new L.Control({ position: "bottomright" }), { onAdd: () => this.credits }).addTo(
      this.leaflet,
    );
    L.DomEvent.disableClickPropagation(this.credits);
    new ResizeObserver(() => this.leaflet.invalidateSize()).observe(byId("map"));
    /** @type {RoadLayer | undefined} */
    this.roads = undefined;
    /** @type {L.TileLayer | undefined} */
    this.rasterTiles = undefined;
    /** @type {Tool | undefined} */
    this.tool = undefined;
    this.formPrompt = { text: "", isPicking: false };
    this.leaflet.on("click", (event) => this.tool?.onClick(event));
  }

  /** @param {import("./catalog.js").Catalog} catalog */
  applyCatalog({ settings, credits }) {
    if (settings.tile_url)
      this.rasterTiles ??= L.tileLayer(settings.tile_url, { maxZoom: 21, maxNativeZoom: 18 }).addTo(
        this.leaflet,
      );
    const links = credits.map((source) =>
      make(
        "a",
        { href: CREDITS[source][1], target: "_blank", rel: "noreferrer" },
        CREDITS[source][0],
      ),
    );
    const parts = [...links, ...(settings.tile_credit ? [settings.tile_credit] : []), "Leaflet"];
    this.credits.replaceChildren(...parts.flatMap((part) => [" · ", part]).slice(1));
    this.showRoads(undefined); // The network may have been reloaded under the same name.
  }

  /** @param {string | undefined} network */
  showRoads(network) {
    if (this.roads?.network === network) return;
    this.roads?.remove();
    this.roads = network ? new RoadLayer(network).addTo(this.leaflet) : undefined;
  }

  /** @param {import("./catalog.js").Extent} extent */
  showExtent([west, south, east, north]) {
    this.leaflet.invalidateSize();
    this.leaflet.fitBounds(L.latLngBounds([south, west], [north, east]).pad(0.05), {
      maxZoom: 16,
      animate: false,
    });
  }

  /**
   * Fits the view to the bounds, unless they are already in view at a useful size.
   * @param {L.LatLngBounds} bounds
   */
  reveal(bounds) {
    if (!bounds.isValid()) return;
    const options = { padding: L.point(36, 36), maxZoom: 18, animate: false }; // Leaflet ignores a move made during an animation.
    const isTiny =
      !bounds.getNorthEast().equals(bounds.getSouthWest()) &&
      Math.min(this.leaflet.getBoundsZoom(bounds), 18) > this.leaflet.getZoom() + 1;
    if (isTiny || !this.leaflet.getBounds().contains(bounds))
      this.leaflet.fitBounds(bounds, options);
  }

  /** @param {Tool} tool */
  useTool(tool) {
    if (this.tool && this.tool !== tool) this.endTool(this.tool);
    this.tool = tool;
    this.showPrompt();
  }

  /** @param {Tool} tool Nothing happens unless it is in use. */
  endTool(tool) {
    if (this.tool !== tool) return;
    this.tool = undefined;
    this.showPrompt();
    tool.onEnd();
  }

  /**
   * Sets the prompt that is shown while no tool is in use.
   * @param {string} text Empty for none.
   * @param {boolean} [isPicking] Whether a click on the map does something.
   */
  prompt(text, isPicking = false) {
    this.formPrompt = { text, isPicking };
    this.showPrompt();
  }

  /** Whether a tool or a form has a use for a click on the map. */
  get isPicking() {
    return Boolean(this.tool) || this.formPrompt.isPicking;
  }

  showPrompt() {
    const text = this.tool?.prompt ?? this.formPrompt.text;
    // A screen reader would announce the same text again.
    if (byId("prompt").textContent !== text) byId("prompt").textContent = text;
    byId("map").classList.toggle("picking", this.isPicking);
  }
}
