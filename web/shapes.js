// Draws a result's geometries on the map.
import { make } from "./dom.js";
import { PALETTE } from "./format.js";

const ACCENT = "#0f6b63";
export const CHOSEN = "#d9590f";

/**
 * How a form wants its rows drawn.
 * @typedef {object} Drawing
 * @property {(row: number) => string} label
 * @property {(row: number) => string} [pin] A class for a numbered pin. Without it, points are dots.
 * @property {Record<number, string>} [colours] The colour of each column of routes. Each ends in a dot.
 * @property {(row: number) => string} [fill] The colour that stands for the value of a row's polygon.
 * @property {(row: number) => import("./api.js").Cell | undefined} [cutOut] Polygons inside a row's own,
 *   which are left unfilled.
 */

/** @param {import("./api.js").Cell} cell */
const isGeometry = (cell) => typeof cell === "object" && cell !== null;

/**
 * Whether all coordinates are valid longitudes and latitudes. A planar table's may not be.
 * @param {unknown} part A geometry, or some level of its coordinates.
 * @returns {boolean}
 */
function isOnGlobe(part) {
  if (!Array.isArray(part)) return isOnGlobe(Object(part).coordinates ?? Object(part).geometries);
  if (typeof part[0] === "number") return Math.abs(part[0]) <= 180 && Math.abs(part[1]) <= 90;
  return part.length > 0 && part.every(isOnGlobe);
}

/**
 * @param {import("./api.js").Cell | undefined} cell
 * @returns {L.LatLng[][]}
 */
function ringsOf(cell) {
  if (typeof cell !== "object" || cell === null) return [];
  if (cell.type === "Polygon") return L.GeoJSON.coordsToLatLngs(cell.coordinates, 1);
  return cell.type === "MultiPolygon" ? L.GeoJSON.coordsToLatLngs(cell.coordinates.flat(), 1) : [];
}

export class Shapes {
  /**
   * @param {L.Map} map
   * @param {import("./api.js").Reply} reply
   * @param {Drawing} drawing
   * @param {(row: number) => void} onPick
   */
  constructor(map, reply, drawing, onPick) {
    this.drawing = drawing;
    this.undrawn = 0;
    /** @type {Map<L.Layer, L.PathOptions>} */
    this.styles = new Map();
    this.groups = reply.rows.map((cells, row) => {
      const group = L.featureGroup(
        cells.flatMap((cell, column) => {
          if (!isGeometry(cell)) return [];
          if (isOnGlobe(cell)) return this.layersOf(cell, row, column, reply.rows.length);
          ++this.undrawn;
          return [];
        }),
      );
      group.bindTooltip(() => make("span", {}, drawing.label(row)), {
        sticky: true,
        direction: "top",
        offset: [0, -8],
      });
      return group.on("click", () => onPick(row));
    });
    this.all = L.featureGroup(this.groups).addTo(map);
  }

  /**
   * @param {GeoJSON.Geometry} geometry
   * @param {number} row
   * @param {number} column
   * @param {number} rowCount
   * @returns {L.Layer[]}
   */
  layersOf(geometry, row, column, rowCount) {
    if (geometry.type === "GeometryCollection") {
      return geometry.geometries.flatMap((part) => this.layersOf(part, row, column, rowCount));
    }
    const { pin, colours } = this.drawing;
    const colour = colours?.[column] ?? ACCENT;
    const dot = (/** @type {number[]} */ [x, y]) =>
      this.styled(L.circleMarker([y, x], { radius: rowCount > 500 ? 3 : 5 }), {
        color: "#fff",
        weight: 1,
        fillColor: colour,
        fillOpacity: 0.9,
      });
    if (geometry.type === "Point" && pin) {
      const icon = L.divIcon({
        className: `pin ${pin(row)}`,
        iconSize: [24, 24],
        html: make("span", {}, String(row + 1)),
      });
      return [
        L.marker([geometry.coordinates[1], geometry.coordinates[0]], {
          icon,
          keyboard: false,
          zIndexOffset: -row,
        }),
      ];
    }
    if (geometry.type === "Point") return [dot(geometry.coordinates)];
    if (geometry.type === "MultiPoint") return geometry.coordinates.map(dot);
    const depth = { LineString: 0, MultiLineString: 1, Polygon: 1, MultiPolygon: 2 }[geometry.type];
    const places = L.GeoJSON.coordsToLatLngs(geometry.coordinates, depth);
    if (geometry.type.endsWith("Polygon") && this.drawing.fill) {
      // Leaflet fills by the even-odd rule, so more rings inside a polygon are holes.
      const rings = [geometry, this.drawing.cutOut?.(row)].flatMap(ringsOf);
      const fillColor = this.drawing.fill(row);
      return [
        this.styled(L.polygon(rings, { interactive: !pin, smoothFactor: 0.3 }), {
          color: fillColor,
          weight: this.drawing.cutOut ? 0 : 0.5,
          opacity: 0.6,
          fillColor,
          fillOpacity: 0.6,
        }),
      ];
    }
    if (geometry.type.endsWith("Polygon")) {
      const fill = rowCount === 1 ? ACCENT : PALETTE[row % PALETTE.length];
      // In the forms, a click on the map sets the origin, so a polygon must not capture it.
      return [
        this.styled(L.polygon(places, { interactive: !pin }), {
          color: fill,
          weight: 1,
          opacity: 0.7,
          fillColor: fill,
          fillOpacity: 0.16,
        }),
      ];
    }
    const line = this.styled(L.polyline(places), {
      color: colour,
      weight: 3,
      opacity: pin && !colours ? 0.55 : 0.85,
    });
    const end = geometry.type === "LineString" && colours ? geometry.coordinates.at(-1) : undefined;
    return end ? [line, dot(end)] : [line];
  }

  /**
   * @param {L.Path} path
   * @param {L.PathOptions} style
   */
  styled(path, style) {
    this.styles.set(path, style);
    path.options.bubblingMouseEvents = false;
    return path.setStyle(style);
  }

  /**
   * @param {number} row
   * @param {boolean} isChosen
   */
  mark(row, isChosen) {
    this.groups[row].eachLayer((layer) => {
      const style = this.styles.get(layer);
      if (layer instanceof L.Marker) {
        layer.getElement()?.classList.toggle("chosen", isChosen);
        layer.setZIndexOffset(isChosen ? 500 : -row);
      } else if (layer instanceof L.Path && style) {
        const colours = this.drawing.colours ? {} : { color: CHOSEN, fillColor: CHOSEN };
        layer.setStyle(
          isChosen ? { ...colours, opacity: 1, weight: (style.weight ?? 1) + 2 } : style,
        );
        if (isChosen) layer.bringToFront();
      }
    });
  }
}
