// The region that an answer must lie in, and drawing it.
import { byId } from "./dom.js";
import { toLatLng, toPosition } from "./map.js";
import { coordinates } from "./sql.js";

const OUTLINE = { color: "#1f2a2e", weight: 2, dashArray: "6 5", fill: false, interactive: false };

/**
 * @param {number[][]} corners
 * @returns {string} Empty for no region.
 */
export function regionSql(corners) {
  if (corners.length < 3) return "";
  return `'POLYGON((${[...corners, corners[0]].map((corner) => coordinates(corner).join(" ")).join(", ")}))'`;
}

/**
 * The visible extent, less a margin, clamped to the coordinates that Web Mercator can show.
 * @param {L.Map} map
 * @param {number} margin A fraction of the view's size.
 * @returns {import("./catalog.js").Extent}
 */
function visibleExtent(map, margin) {
  const view = map.getBounds().pad(-margin);
  return [
    Math.max(view.getWest(), -180),
    Math.max(view.getSouth(), -85),
    Math.min(view.getEast(), 180),
    Math.min(view.getNorth(), 85),
  ];
}

export class Region {
  /**
   * @param {import("./map.js").MapView} map
   * @param {(corners: number[][]) => void} onChange
   */
  constructor(map, onChange) {
    this.map = map;
    this.onChange = onChange;
    this.layers = L.layerGroup().addTo(map.leaflet);
    /** The corners so far, while one is being drawn. @type {number[][] | undefined} */
    this.draft = undefined;
    /** @type {number[][]} */
    this.corners = [];
    /** @type {import("./map.js").Tool} */
    this.tool = {
      prompt: "Click each corner, then the first again. Escape cancels",
      onClick: (event) => this.addCorner(event),
      onEnd: () => this.draft && this.show(this.corners),
    };
    byId("region-draw").addEventListener("click", () =>
      this.draft ? this.finish() : this.begin(),
    );
    byId("region-clear").addEventListener("click", () => onChange([]));
    byId("region-view").addEventListener("click", () => {
      const [west, south, east, north] = visibleExtent(map.leaflet, 0.06);
      onChange(
        [
          [west, south],
          [east, south],
          [east, north],
          [west, north],
        ].map(coordinates),
      );
    });
    document.addEventListener("keydown", (event) => {
      if (!this.draft || !["Escape", "Enter"].includes(event.key)) return;
      event.preventDefault();
      if (event.key === "Enter") this.finish();
      else this.show(this.corners);
    });
  }

  /**
   * Shows a region, and cancels the drawing of a new one.
   * @param {number[][]} corners
   */
  show(corners) {
    this.corners = corners;
    this.draft = undefined;
    this.layers.clearLayers();
    if (corners.length > 2) this.layers.addLayer(L.polygon(corners.map(toLatLng), OUTLINE));
    byId("region-draw").textContent = "Draw";
    byId("region-clear").toggleAttribute("disabled", corners.length === 0);
    this.map.endTool(this.tool);
    // This is delayed, so that a double click which ends the drawing does not also zoom the map.
    setTimeout(() => this.draft || this.map.leaflet.doubleClickZoom.enable(), 400);
  }

  begin() {
    this.draft = [];
    this.layers.clearLayers();
    this.map.leaflet.doubleClickZoom.disable();
    this.map.useTool(this.tool);
    byId("region-draw").textContent = "Finish";
  }

  /** @param {L.LeafletMouseEvent} event */
  addCorner({ latlng, containerPoint }) {
    const { draft } = this;
    if (!draft) return;
    const isAt = (/** @type {number[]} */ corner) =>
      this.map.leaflet.latLngToContainerPoint(toLatLng(corner)).distanceTo(containerPoint) < 10;
    if (draft.some(isAt)) {
      if (draft.length > 2) this.finish();
      return;
    }
    draft.push(coordinates(toPosition(latlng)));
    this.layers.addLayer(L.polyline(draft.slice(-2).map(toLatLng), OUTLINE));
    this.layers.addLayer(L.circleMarker(latlng, { ...OUTLINE, radius: 4, dashArray: "" }));
  }

  finish() {
    if (this.draft && this.draft.length > 2) this.onChange(this.draft);
    else this.show(this.corners);
  }
}
