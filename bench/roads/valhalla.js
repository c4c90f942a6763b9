// Times Valhalla for valhalla.cpp: node valhalla.js PACKAGE EXTRACT FOLDER
//
// It reads FOLDER/trips.txt, with two longitudes and latitudes on each line, and builds tiles in
// FOLDER/tiles. It writes FOLDER/times.txt: the seconds of that build, and then a line for each trip
// with the seconds to answer and the trip's duration, first as it is and then with a road closed.
// A duration is -1 if there is no route.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { buildTiles, folder, makeActor, makeConfig } from "./valhalla_tiles.js";

/** @typedef {{ lon: number, lat: number }} Location */
/** @typedef {import("./valhalla_tiles.js").Trip} Trip */
/** @typedef {{ seconds: number, trip?: Trip }} Answer */

/** Each request counts with its quickest time, so the first pass only warms the tile cache. */
const PASSES = 3;

/**
 * The centre of the middle segment of a polyline that is encoded with six decimals.
 * @param {string} shape
 * @returns {Location}
 */
function middleOf(shape) {
  let at = 0;
  const readDifference = () => {
    let bits = 0;
    for (let shift = 0, more = true; more; shift += 5) {
      const chunk = shape.charCodeAt(at++) - 63;
      bits |= (chunk & 31) << shift;
      more = chunk >= 32;
    }
    return (bits & 1 ? ~(bits >> 1) : bits >> 1) / 1e6;
  };
  const points = [];
  for (let lat = 0, lon = 0; at < shape.length; ) {
    lat += readDifference();
    lon += readDifference();
    points.push({ lat, lon });
  }
  const [a, b = a] = points.slice((points.length - 1) >> 1);
  return { lon: (a.lon + b.lon) / 2, lat: (a.lat + b.lat) / 2 };
}

/**
 * @param {import("./valhalla_tiles.js").Actor} actor
 * @param {object[]} requests
 */
async function timeRoutes(actor, requests) {
  /** @type {Answer[]} */
  const answers = requests.map(() => ({ seconds: Infinity }));
  for (let pass = 0; pass < PASSES; ++pass) {
    for (const [i, request] of requests.entries()) {
      const start = performance.now();
      const reply = await actor.route(request).catch((error) => {
        if (error.httpCode !== 400) throw error; // It gives 400 when there is no route.
      });
      const seconds = Math.min(answers[i].seconds, (performance.now() - start) / 1000);
      answers[i] = { seconds, trip: reply?.trip };
    }
  }
  return answers;
}

const config = makeConfig();
const buildSeconds = buildTiles(config);
const actor = makeActor(config);
const requests = readFileSync(join(folder, "trips.txt"), "utf8")
  .trim()
  .split("\n")
  .map((line) => {
    const [x0, y0, x1, y1] = line.split(" ").map(Number);
    const locations = [
      { lon: x0, lat: y0 },
      { lon: x1, lat: y1 },
    ];
    return { locations, costing: "auto", directions_type: "none" };
  });
const open = await timeRoutes(actor, requests);
const closed = await timeRoutes(
  actor,
  open.map(({ trip }, i) => ({
    ...requests[i],
    exclude_locations: trip ? [middleOf(trip.legs[0].shape)] : [],
  })),
);
const lines = requests.map((_, i) =>
  [open[i], closed[i]]
    .flatMap(({ seconds, trip }) => [seconds, trip?.summary.time ?? -1])
    .join(" "),
);
writeFileSync(join(folder, "times.txt"), [buildSeconds, ...lines, ""].join("\n"));
