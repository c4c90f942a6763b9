// Times Valhalla for city.cpp: node valhalla.js PACKAGE EXTRACT FOLDER
//
// It reads FOLDER/pins.txt, origins.txt and destinations.txt, with a longitude and a latitude on each
// line. Each line of FOLDER/times.txt is then a name and a number of seconds: `pedestrian` and `auto`
// for each pin's 15-minute area, and `matrix` for the drives from all origins to all destinations.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { buildTiles, folder, makeActor, makeConfig } from "../roads/valhalla_tiles.js";

const PASSES = 3;

/** Its two algorithms are tried on a matrix of this side, and the quicker makes the whole. */
const TRIAL_SIDE = 100;

/** @param {string} name */
const readPoints = (name) =>
  readFileSync(join(folder, name), "utf8")
    .trim()
    .split("\n")
    .map((line) => line.split(" ").map(Number))
    .map(([lon, lat]) => ({ lon, lat }));

/** @param {() => Promise<unknown>} call */
async function secondsOf(call) {
  const start = performance.now();
  await call();
  return (performance.now() - start) / 1000;
}

const config = makeConfig();
config.service_limits.auto.max_matrix_location_pairs = 1e9;
buildTiles(config);
const lines = [];

const actor = makeActor(config);
for (const costing of ["pedestrian", "auto"]) {
  for (const pin of readPoints("pins.txt")) {
    const request = { locations: [pin], costing, contours: [{ time: 15 }], polygons: true };
    let least = Infinity;
    for (let pass = 0; pass < PASSES; ++pass) {
      least = Math.min(least, await secondsOf(() => actor.isochrone(JSON.stringify(request))));
    }
    lines.push(`${costing} ${least}`);
  }
}

const [sources, targets] = ["origins.txt", "destinations.txt"].map(readPoints);
const trials = [];
for (const algorithm of ["costmatrix", "timedistancematrix"]) {
  config.thor.source_to_target_algorithm = algorithm;
  const own = makeActor(config);
  /** @param {number} side */
  const timeMatrix = (side) => {
    const ends = { sources: sources.slice(0, side), targets: targets.slice(0, side) };
    return secondsOf(() =>
      own.matrix(JSON.stringify({ ...ends, costing: "auto", verbose: false })),
    );
  };
  trials.push({ timeMatrix, seconds: await timeMatrix(TRIAL_SIDE) });
}
trials.sort((a, b) => a.seconds - b.seconds);
lines.push(`matrix ${await trials[0].timeMatrix(Infinity)}`);
writeFileSync(join(folder, "times.txt"), [...lines, ""].join("\n"));
