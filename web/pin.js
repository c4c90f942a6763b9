// The pin where trips start. A click on the map, a drag or the arrow keys move it.
import { toLatLng, toPosition } from "./map.js";
import { coordinates } from "./sql.js";

/** @type {Record<string, [number, number]>} In pixels. */
const STEPS = { ArrowLeft: [-12, 0], ArrowRight: [12, 0], ArrowUp: [0, -12], ArrowDown: [0, 12] };

export class OriginPin {
  /**
   * @param {import("./map.js").MapView} map
   * @param {() => boolean} isInUse
   * @param {(origin: number[]) => void} onMove
   */
  constructor(map, isInUse, onMove) {
    const { leaflet } = map;
    const moveTo = (/** @type {L.LatLng} */ place) => onMove(coordinates(toPosition(place)));
    this.leaflet = leaflet;
    this.isDragged = false;
    this.marker = L.marker([0, 0], {
      icon: L.divIcon({ className: "origin", iconSize: [20, 20] }),
      draggable: true,
      zIndexOffset: 1000,
      title: "The start. Drag it, or move it with the arrow keys",
    });
    leaflet.on("click", ({ latlng }) => isInUse() && !map.tool && moveTo(latlng));
    this.marker.on("dragstart dragend", ({ type }) => {
      this.isDragged = type === "dragstart";
    });
    this.marker.on("drag", () => moveTo(this.marker.getLatLng()));
    this.marker.on("add", () =>
      this.marker.getElement()?.addEventListener("keydown", (event) => {
        const step = STEPS[event.key];
        if (!step) return;
        event.preventDefault();
        const moved = leaflet.latLngToContainerPoint(this.marker.getLatLng()).add(step);
        moveTo(leaflet.containerPointToLatLng(moved));
      }),
    );
  }

  /** @param {number[] | undefined} origin Without one it is hidden. */
  show(origin) {
    if (!origin) this.marker.remove();
    else if (!this.isDragged) this.marker.setLatLng(toLatLng(origin)).addTo(this.leaflet);
  }
}
