// What the scripts that time Valhalla share. Each is run as: node SCRIPT PACKAGE EXTRACT FOLDER
import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join, resolve } from "node:path";

/**
 * @typedef {{ summary: { time: number }, legs: { shape: string }[] }} Trip
 * @typedef {object} Actor Given text, it answers with text, which saves parsing it.
 * @property {(request: object) => Promise<{ trip: Trip }>} route
 * @property {(request: string) => Promise<string>} isochrone
 * @property {(request: string) => Promise<string>} matrix
 */

export const [packageFolder, extract, folder] = process.argv.slice(2).map((path) => resolve(path));
const require = createRequire(import.meta.url);

/** Valhalla's defaults, without logging, and without the files that a plain build lacks. */
export function makeConfig() {
  const script = join(packageFolder, "valhalla_build_config");
  const config = JSON.parse(execFileSync("python3", [script], { encoding: "utf8" }));
  config.logging.type = "";
  config.mjolnir.tile_dir = join(folder, "tiles");
  for (const key of ["tile_extract", "traffic_extract", "admin", "timezone", "landmarks"]) {
    delete config.mjolnir[key];
  }
  return config;
}

/**
 * Gives the seconds that it took.
 * @param {object} config
 */
export function buildTiles(config) {
  const file = join(folder, "config.json");
  writeFileSync(file, JSON.stringify(config));
  const program = join(packageFolder, process.platform, process.arch, "valhalla_build_tiles");
  const start = performance.now();
  execFileSync(program, ["-c", file, extract], { stdio: ["ignore", "ignore", "inherit"] });
  return (performance.now() - start) / 1000;
}

/**
 * @param {object} config
 * @returns {Actor}
 */
export const makeActor = (config) => new (require(packageFolder).Actor)(config);
