// Draws closed stretches of road in red and white, and finds the one nearest to a click.
import { toLatLng } from "./map.js";

/** @typedef {import("./closures.js").Stretch} Stretch */

export class Barriers {
  /** @param {L.Map} map */
  constructor(map) {
    this.map = map;
    /** @type {Stretch[]} */
    this.stretches = [];
    const renderer = L.svg({ pane: "barriers", padding: 0.3 });
    // All stretches share two paths, so that thousands of them do not slow the map down.
    this.paths = ["barrier", "barrier-stripes"].map((className) =>
      L.polyline([], { renderer, className, interactive: false }).addTo(map),
    );
  }

  /** @param {Stretch[]} stretches */
  show(stretches) {
    this.stretches = stretches;
    const lines = stretches.map(({ points }) => points.map(toLatLng));
    for (const path of this.paths) path.setLatLngs(lines);
  }

  /**
   * @param {number[]} position
   * @param {number} zoom The zoom level at which pixels are measured.
   * @returns {{stretch: Stretch, pixels: number} | undefined} Nothing if none is shown.
   */
  nearest(position, zoom) {
    const project = (/** @type {number[]} */ point) => this.map.project(toLatLng(point), zoom);
    const target = project(position);
    let best;
    for (const stretch of this.stretches) {
      const line = stretch.points.map(project);
      for (let i = 1; i < line.length; ++i) {
        const pixels = L.LineUtil.pointToSegmentDistance(target, line[i - 1], line[i]);
        if (!best || pixels < best.pixels) best = { stretch, pixels };
      }
    }
    return best;
  }
}
