// Grids of hexagons over the part of the map that is in view.

/** Sizes are these times a power of ten, so that a small move of the map keeps the same grid. */
const ROUND_SIZES = [1, 1.5, 2, 3, 5, 7, 10];

/** The area of a hexagon whose edge is 1. */
const HEXAGON_AREA = 1.5 * Math.sqrt(3);

/**
 * The view, cut down to the network's extent. Nothing if the two do not meet.
 * @param {L.Map} map
 * @param {import("./catalog.js").Network | undefined} network
 * @returns {import("./catalog.js").Extent | undefined}
 */
export function visibleExtent(map, network) {
  const view = map.wrapLatLngBounds(map.getBounds());
  const [west, south, east, north] = network?.extent ?? [-180, -85, 180, 85];
  const margin = 0.002; // Degrees, so that a network of one straight road has an area too.
  /** @type {import("./catalog.js").Extent} */
  const extent = [
    Math.max(view.getWest(), west - margin, -180),
    Math.max(view.getSouth(), south - margin),
    Math.min(view.getEast(), east + margin, 180),
    Math.min(view.getNorth(), north + margin),
  ];
  return extent[0] < extent[2] && extent[1] < extent[3] ? extent : undefined;
}

/** @param {import("./catalog.js").Extent} extent */
export const envelopeSql = (extent) =>
  `ST_MakeEnvelope(${extent.map((degrees) => Number(degrees.toFixed(5))).join(", ")})`;

/**
 * The edge, in metres, of hexagons of which at most about `count` fill the extent.
 * @param {import("./catalog.js").Extent} extent
 * @param {number} count
 */
export function hexagonSize([west, south, east, north], count) {
  const middle = (south + north) / 2;
  const width = ((east - west) / (north - south)) * Math.cos((middle * Math.PI) / 180);
  const height = L.latLng(south, west).distanceTo([north, west]);
  const size = Math.max(height * Math.sqrt(width / count / HEXAGON_AREA), 10);
  const power = 10 ** Math.floor(Math.log10(size));
  return power * (ROUND_SIZES.find((round) => round * power >= size) ?? 10);
}
