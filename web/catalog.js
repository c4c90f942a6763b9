// Reads the database's tables and networks, and picks those that the forms can use.
import { read, request } from "./api.js";
import * as sql from "./sql.js";

/**
 * @typedef {import("./api.js").Column} Column
 * @typedef {[west: number, south: number, east: number, north: number]} Extent
 * @typedef {{name: string, kind: string, columns: Column[], geometry?: string, label?: string,
 *   drawn?: string, id: string, shapes?: {name: string, key: string}, isShapes?: boolean}} Table
 *   `geometry` is its column of longitudes and latitudes, and `label` names a row. `drawn` is the
 *   column that its tiles show, which may have any SRID. `shapes` is the table of its outlines and
 *   entrances, which has `isShapes`.
 * @typedef {{name: string, unit: string | null, edges: number, isOsm: boolean, extent?: Extent}} Network
 *   Without an extent it cannot go on the map.
 * @typedef {{version: string, read_only: boolean, tile_url: string | null, tile_credit: string,
 *   key_access: "read" | "write" | null}} Settings
 * @typedef {{settings: Settings, tables: Table[], networks: Network[], places: Table[],
 *   roads: Network[], credits: string[], mayWrite: boolean, mayManage: boolean}} Catalog `places` and
 *   `roads` are those that the forms can use. `mayWrite` is for rows, and `mayManage` for tables,
 *   indexes and networks.
 */

/**
 * @param {Column[]} columns
 * @param {...string} names
 */
export const hasAll = (columns, ...names) =>
  names.every((name) => columns.some((column) => column.name === name));

/**
 * Whether it has the columns of the OpenStreetMap layer `addresses`.
 * @param {Table} table
 */
export const isAddresses = ({ columns }) => hasAll(columns, "housenumber", "street");

/**
 * The column that best names a row.
 * @param {Column[]} columns
 */
export function labelColumn(columns) {
  const texts = columns.filter(({ type }) => /^text$/i.test(type));
  return (
    texts.find(({ name }) => /^name$/i.test(name)) ??
    texts.find(({ name }) => /name|title/i.test(name)) ??
    texts.find(({ name }) => name !== "source_id" && name !== "osm_type")
  )?.name;
}

/**
 * @param {import("./api.js").Cell[]} row
 * @returns {Promise<Table>}
 */
async function readTable([name, kind]) {
  // DESCRIBE fails for an SQL view whose table was dropped. Such a view is listed with no columns.
  const described = await read(`DESCRIBE ${sql.name(String(name))}`).catch(() => ({ rows: [] }));
  const columns = described.rows.map((row) => ({ name: String(row[0]), type: String(row[1]) }));
  const geometries = columns.filter(({ type }) => type.startsWith("GEOMETRY"));
  const geometry = geometries.find((column) => column.name === "geom") ?? geometries[0];
  return {
    name: String(name),
    kind: String(kind),
    columns,
    label: labelColumn(columns),
    geometry: geometry?.type === "GEOMETRY" ? geometry.name : undefined,
    drawn: (geometry ?? columns.find((column) => column.name === "geom"))?.name,
    id: kind === "table" ? "rowid" : "id",
  };
}

/**
 * @param {import("./api.js").Cell[]} row
 * @returns {Promise<Network>}
 */
async function readNetwork([name, , edges, unit, source]) {
  const reply = await read(
    `SELECT box FROM (SELECT network_extent(${sql.literal(String(name))}) AS box) WHERE ST_SRID(box) > 0`,
  ).catch(() => ({ rows: [] }));
  const ring = /** @type {GeoJSON.Polygon | undefined} */ (reply.rows[0]?.[0])?.coordinates[0];
  // This decides whether the map credits OpenStreetMap. Only its files give a network in seconds
  // without a `unit` option.
  const isOsm =
    /^LOAD/i.test(String(source)) &&
    (/\bprofile\b|\.osm|\.pbf/i.test(String(source)) ||
      (unit === "s" && !/\bunit\b/i.test(String(source))));
  return {
    name: String(name),
    unit: /** @type {string | null} */ (unit),
    edges: Number(edges),
    isOsm,
    extent: ring && [ring[0][0], ring[0][1], ring[2][0], ring[2][1]],
  };
}

/**
 * The names of each table that has a shapes table, and of that.
 * @param {Table[]} tables
 * @param {Settings} settings
 */
async function readShapesLinks(tables, { key_access }) {
  if (key_access) {
    // A key may not read the engine's own tables, so the usual names must do.
    const has = (/** @type {string} */ owner) => (/** @type {Table} */ table) =>
      table.name === `${owner}_shapes` && hasAll(table.columns, `${owner}_id`, "kind", "geom");
    return tables.map(({ name }) => [name, tables.find(has(name))?.name]);
  }
  const { rows } = await read(`SELECT o.name, t.name FROM _vicinity_shapes
    JOIN _vicinity_tables o ON o.id = owner_id JOIN _vicinity_tables t ON t.id = table_id`);
  return rows;
}

/** @returns {Promise<Catalog>} */
export async function readCatalog() {
  const settings = JSON.parse(await (await request("v1/settings")).text());
  const [tables, networks] = await Promise.all([
    read("SHOW TABLES").then(({ rows }) => Promise.all(rows.map(readTable))),
    read("SHOW NETWORKS").then(({ rows }) => Promise.all(rows.map(readNetwork))),
  ]);
  for (const link of await readShapesLinks(tables, settings)) {
    const [owner, shapes] = link.map((name) => tables.find((table) => table.name === name));
    if (!owner || !shapes) continue;
    owner.shapes = { name: shapes.name, key: shapes.columns[0].name };
    shapes.isShapes = true;
  }
  const credits = [];
  if (
    networks.some(({ isOsm }) => isOsm) ||
    tables.some(({ columns }) => hasAll(columns, "osm_id"))
  ) {
    credits.push("OpenStreetMap");
  }
  if (
    tables.some(
      ({ columns }) =>
        hasAll(columns, "feature_class", "feature_code") ||
        hasAll(columns, "postal_code", "admin1_name", "accuracy"),
    )
  ) {
    credits.push("GeoNames");
  }
  const first =
    (/** @type {string[]} */ names) =>
    (/** @type {{name: string}} */ a, /** @type {{name: string}} */ b) =>
      (names.indexOf(a.name) + 1 || 99) - (names.indexOf(b.name) + 1 || 99);
  return {
    settings,
    tables,
    networks,
    credits,
    mayWrite: !settings.read_only && settings.key_access !== "read",
    mayManage: !settings.read_only && !settings.key_access,
    places: tables
      .filter(
        ({ geometry, kind, columns }) => geometry && (kind === "table" || hasAll(columns, "id")),
      )
      .filter(({ isShapes }) => !isShapes)
      .sort(first(["places"])),
    roads: networks.filter(({ extent }) => extent).sort(first(["walk", "bike", "drive"])),
  };
}

/**
 * SQL for a row's geometry in longitude and latitude.
 * @param {Table} table
 */
export const lonLatSql = ({ geometry, drawn }) =>
  geometry ? sql.name(geometry) : `ST_Transform(${sql.name(drawn ?? "")}, 4326)`;

/**
 * The extent of a sample of the table's rows. The outermost 2% on each side are left out, so that a
 * few outliers do not zoom the map far out.
 * @param {Table} table
 * @returns {Promise<Extent | undefined>}
 */
export async function extentOf(table) {
  const geometry = sql.name(table.drawn ?? "");
  const { rows } =
    await read(`SELECT ST_X(spot), ST_Y(spot) FROM (SELECT ST_PointOnSurface(${lonLatSql(table)}) AS spot
    FROM (SELECT * FROM (SELECT ${geometry} FROM ${sql.name(table.name)}
      WHERE NOT ST_IsEmpty(${geometry}) LIMIT 200000) ORDER BY random() LIMIT 2000))`);
  if (rows.length === 0) return undefined;
  const [xs, ys] = [0, 1].map((axis) => rows.map((row) => Number(row[axis])).sort((a, b) => a - b));
  const low = Math.floor(rows.length / 50);
  const high = rows.length - 1 - low;
  return [xs[low], ys[low], xs[high], ys[high]];
}

/**
 * @param {Table} table
 * @param {string} typed
 * @returns {Promise<{keyword: string, matches: number}[]>} Empty if the request fails.
 */
export async function suggestionsFor(table, typed) {
  if (table.kind !== "table") return [];
  const { rows } = await read(
    `SELECT * FROM suggestions(${sql.literal(table.name)}, ${sql.literal(typed)}, 8)`,
  ).catch(() => ({ rows: [] }));
  return rows.map(([keyword, matches]) => ({ keyword: String(keyword), matches: Number(matches) }));
}

/**
 * Up to three keywords that some of the table's rows have, for examples and for a first search.
 * @param {Table} table
 */
export async function typicalKeywords(table) {
  const needs = hasAll(table.columns, "osm_id")
    ? [
        "amenity=school",
        "shop=supermarket",
        "highway=bus stop",
        "amenity=cafe",
        "amenity=restaurant",
        "amenity=parking",
      ]
    : [];
  const found = (await Promise.all(needs.map((need) => suggestionsFor(table, need))))
    .flat()
    .filter(({ keyword }) => needs.includes(keyword));
  return (found.length > 1 ? found : await suggestionsFor(table, ""))
    .slice(0, 3)
    .map(({ keyword }) => keyword);
}

/**
 * The choices of a form's "how far": each network, and a straight line.
 * @param {Catalog} catalog
 * @returns {[string, string][]}
 */
export function travelChoices(catalog) {
  /** @type {[string, string][]} */
  const roads = catalog.roads.map(({ name }) => [
    name,
    name.replace(/^(walk|bike|drive)$/, (word) => word[0].toUpperCase() + word.slice(1)),
  ]);
  return [...roads, ["", "Straight line"]];
}
