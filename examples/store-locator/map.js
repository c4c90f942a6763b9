// The map: roads, every store as a dot, the nearest ones as numbered pins, and a route.
import { Roads } from "./roads.js";

const ROUTE_COLOUR = "#1f62c4";
const STORE_COLOUR = "#a8431b";

/** @param {GeoJSON.Position} position */
const toLatLng = ([longitude, latitude]) => L.latLng(latitude, longitude);

/**
 * Leaflet would take a string for HTML, so it is always given text inside an element.
 * @param {string} text
 */
function asText(text) {
  const element = document.createElement("span");
  element.textContent = text;
  return element;
}

export class StoreMap {
  /**
   * @param {HTMLElement} element
   * @param {(point: GeoJSON.Point) => void} onClick
   * @param {(error: unknown) => void} onError
   */
  constructor(element, onClick, onError) {
    this.map = L.map(element, { minZoom: 3, maxZoom: 19 });
    this.map.attributionControl.setPrefix("Vicinity and Leaflet");
    this.map.on("click", ({ latlng }) => {
      const { lng, lat } = latlng.wrap();
      onClick({ type: "Point", coordinates: [lng, lat] });
    });
    new Roads("walk").on("tileerror", ({ error }) => onError(error)).addTo(this.map);
    this.trip = L.featureGroup().addTo(this.map);
  }

  /** @param {GeoJSON.Point[]} stores */
  showAll(stores) {
    const places = stores.map(({ coordinates }) => toLatLng(coordinates));
    if (places.length === 0) return;
    this.map.fitBounds(L.latLngBounds(places), { padding: [16, 16], maxZoom: 17 });
    const style = { radius: 5, weight: 1.5, color: "white", fillColor: STORE_COLOUR };
    for (const place of places) {
      L.circleMarker(place, { ...style, fillOpacity: 0.8, interactive: false }).addTo(this.map);
    }
  }

  /**
   * @param {GeoJSON.Point} here
   * @param {import("./queries.js").Store[]} stores
   * @param {number} chosen The store whose route is drawn.
   * @param {(index: number) => void} onChoose
   */
  showTrip(here, stores, chosen, onChoose) {
    this.trip.clearLayers();
    const start = toLatLng(here.coordinates);
    if (stores[chosen]) {
      const road = stores[chosen].route?.coordinates.map(toLatLng) ?? [];
      const line = [start, ...road, toLatLng(stores[chosen].geom.coordinates)];
      L.polyline(line, { color: "white", weight: 9, interactive: false }).addTo(this.trip);
      L.polyline(line, {
        color: ROUTE_COLOUR,
        weight: 5,
        interactive: false,
        className: "route",
      }).addTo(this.trip);
    }
    const style = { radius: 9, weight: 3, color: "white", fillColor: ROUTE_COLOUR, fillOpacity: 1 };
    L.circleMarker(start, { ...style, interactive: false }).addTo(this.trip);
    stores.forEach((store, i) => {
      const className = i === chosen ? "rank chosen" : "rank";
      const icon = L.divIcon({ html: asText(String(i + 1)), className, iconSize: [28, 28] });
      // The list offers the same choices to the keyboard.
      L.marker(toLatLng(store.geom.coordinates), {
        icon,
        keyboard: false,
        zIndexOffset: i === chosen ? 1000 : 0,
      })
        .bindTooltip(asText(store.name), { direction: "top", offset: [0, -14] })
        .on("click", () => onChoose(i))
        .addTo(this.trip);
    });
    if (stores.length > 0)
      this.map.fitBounds(this.trip.getBounds(), { padding: [32, 32], maxZoom: 17 });
  }
}
