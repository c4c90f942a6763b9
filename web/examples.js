// Generates the editor's example statements, to suit the tables and networks that are loaded.
import { read } from "./api.js";
import { extentOf, typicalKeywords } from "./catalog.js";
import { IS_CLOSED } from "./closures.js";
import * as sql from "./sql.js";

/**
 * @typedef {import("./catalog.js").Table} Table
 * @typedef {import("./catalog.js").Network} Network
 * @typedef {[title: string, sql: string]} Example
 */

/**
 * One of the table's rows near the middle of them all, and one some way off.
 * @param {Table} table
 */
async function twoPoints(table) {
  const extent = await extentOf(table);
  if (!extent) return [];
  const middle = [(extent[0] + extent[2]) / 2, (extent[1] + extent[3]) / 2];
  const { rows } = await read(`SELECT ST_PointOnSurface(${sql.name(table.geometry ?? "")})
    FROM (FIND 300 NEAREST ${sql.name(table.name)} TO ${sql.point(middle)})`);
  return [rows[0], rows[rows.length - 1]].map(
    ([point]) => /** @type {GeoJSON.Point} */ (point).coordinates,
  );
}

/**
 * The first network that leads from one point to the other, and what that costs.
 * @param {Network[]} networks
 * @param {string[]} points
 */
async function networkBetween(networks, points) {
  for (const network of networks) {
    const reply = await read(
      `SELECT network_distance(${sql.literal(network.name)}, ${points.join(", ")})`,
    ).catch(() => undefined);
    const cost = reply?.rows[0][0];
    if (typeof cost === "number") return { network, cost };
  }
  return undefined;
}

/**
 * Examples that look at the roads near a point, and that close and reopen one.
 * @param {Network} network
 * @param {string} here
 * @param {number} radius In metres.
 * @param {boolean} mayWrite
 * @returns {Example[]}
 */
function roadExamples({ name }, here, radius, mayWrite) {
  const edges = `edges(${sql.literal(name)})`;
  const snap = `snap(${sql.literal(name)}, ${here})`;
  /** @type {Example[]} */
  const reads = [
    ["The nearest point on a road", `SELECT * FROM ${snap}`],
    [
      "Roads and their costs",
      `SELECT * FROM ${edges}\nWHERE ST_DWithin(geom, ${here}, ${radius} m)`,
    ],
  ];
  if (!mayWrite) return reads;
  const where = `WHERE id = (SELECT id FROM ${snap})`;
  return [
    ...reads,
    [
      "Close a road",
      `-- This changes the network for everyone. RESET NETWORK undoes it.\n` +
        `UPDATE NETWORK ${sql.name(name)} SET cost = NULL, reverse_cost = NULL\n${where};\n` +
        `SELECT * FROM ${edges}\nWHERE ${IS_CLOSED}`,
    ],
    [
      "Reopen that road",
      `-- This restores its loaded costs, for everyone.\nRESET NETWORK ${sql.name(name)}\n${where};\n` +
        `SELECT * FROM ${edges}\n${where}`,
    ],
  ];
}

/**
 * @param {import("./catalog.js").Catalog} catalog
 * @param {Table} table
 * @returns {Promise<Example[]>}
 */
async function searchesOf(catalog, table) {
  const points = await twoPoints(table);
  if (points.length === 0) return [];
  const [here, there] = points.map(sql.point);
  const [keywords, trip] = await Promise.all([
    typicalKeywords(table),
    networkBetween(catalog.roads, [here, there]),
  ]);
  const name = sql.name(table.name);
  const radius =
    Number(
      L.latLng(points[0][1], points[0][0]).distanceTo([points[1][1], points[1][0]]).toPrecision(1),
    ) || 100;
  const along = trip ? `\n  ALONG ${sql.name(trip.network.name)}` : "";
  /** @type {Example[]} */
  const examples = [
    [
      "The nearest, by keywords",
      `FIND 10 NEAREST ${name} TO ${here}\n  ${sql.matching(keywords.slice(0, 2), "ANY")}${along}`,
    ],
    ["All within a distance", `FIND ALL ${name} WITHIN ${radius} m OF ${here}`],
  ];
  if (trip) {
    const network = sql.literal(trip.network.name);
    const reach =
      trip.network.unit === "s"
        ? `${Math.ceil(trip.cost / 60) || 1} min`
        : Number(trip.cost.toPrecision(1)) || 1;
    examples.push(
      [
        "A route",
        `SELECT ST_MakeLine(geom) AS geom, sum(cost) AS cost\nFROM route(${network}, ${here},\n  ${there})`,
      ],
      ["The roads within reach", `SELECT * FROM isochrone(${network}, ${here}, ${reach})`],
      ["The area within reach", `SELECT isochrone_area(${network}, ${here}, ${reach}) AS geom`],
      ...roadExamples(trip.network, here, radius, catalog.mayManage),
    );
  }
  if (keywords.length < 2) return examples;
  const sets = keywords.map(
    (keyword, place) => `${name} MATCHING ${sql.literal(keyword)} AS ${"abc"[place]}`,
  );
  const geometry = `${name}.${sql.name(table.geometry ?? "")}`;
  const [first, second] = keywords.map((keyword) => `${name} MATCHING ${sql.literal(keyword)}`);
  examples.push(
    [
      "The best location",
      `FIND 3 BEST LOCATIONS\n  NEAR ${sets.join(",\n    ")}\n  APART ${radius} m`,
    ],
    [
      "The nearest for every row",
      `SELECT origin_id, destination_id, min(d.distance), ${geometry}\nFROM (FIND DISTANCES FROM ${first}\n  TO ${second}${along}) d\nJOIN ${name} ON ${name}.${table.id} = origin_id\nGROUP BY origin_id`,
    ],
    ["The best site", `FIND 1 BEST SITES AMONG ${first}\n  SERVING ${second}${along}`],
  );
  if (!catalog.mayManage) return examples;
  const area = `ST_Buffer(${here}, ${3 * radius} m)`;
  /** @type {(suffix: string, definition: string, ids: string) => string} */
  const indexed = (suffix, definition, ids) => {
    const index = sql.name(`${table.name}_${suffix}`);
    return (
      `-- This stores an index. DROP INDEX removes it.\nCREATE INDEX IF NOT EXISTS ${index}\n  ${definition};\n` +
      `SELECT ${ids}, ST_Intersection(geom, area) AS geom\nFROM ${index},\n  (SELECT ${area} AS area)\nWHERE ST_Intersects(geom, area)`
    );
  };
  return [
    ...examples,
    [
      "Voronoi cells",
      indexed(
        "cells",
        `ON ${name} USING voronoi MATCHING ${sql.literal(keywords[0])}`,
        sql.name(`${table.name}_id`),
      ),
    ],
    [
      "Overlaid cells (MOVD)",
      indexed("overlay", `USING movd (\n    ${sets.slice(0, 2).join(",\n    ")})`, "a_id, b_id"),
    ],
  ];
}

/**
 * @param {import("./catalog.js").Catalog} catalog
 * @returns {Promise<Example[]>}
 */
export async function makeExamples(catalog) {
  const table = catalog.places.find(({ kind }) => kind === "table");
  const searches = table ? await searchesOf(catalog, table).catch(() => []) : [];
  /** @type {Example[]} */
  const previews = catalog.tables
    .filter(({ isShapes }) => !isShapes)
    .map(({ name }) => [`A look at ${name}`, `SELECT * FROM ${sql.name(name)} LIMIT 1000`]);
  return [
    ...searches,
    ...previews,
    ["A circle of 100 km", "SELECT ST_Buffer(ST_Point(7.42, 43.73), 100 km) AS geom"],
  ];
}
