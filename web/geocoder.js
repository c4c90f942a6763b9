// Finds the addresses, streets and places that a text may mean.
import { read } from "./api.js";
import { hasAll, isAddresses } from "./catalog.js";
import { placeName } from "./format.js";
import { labelSql } from "./panel.js";
import * as sql from "./sql.js";

/**
 * @typedef {import("./catalog.js").Table} Table
 * @typedef {{label: string, note: string, position: number[]}} Spot `note` tells it from others
 *   with its label.
 */

const MAX_SPOTS = 8;

/** @param {Table} table */
const isStreets = ({ columns }) => hasAll(columns, "osm_id", "name", "class");

/** @param {Table} table */
const isPlaces = ({ columns }) => hasAll(columns, "osm_id", "name", "category");

/**
 * @param {Table} table
 * @param {string} text
 * @param {number[]} centre
 * @returns {Promise<Spot[]>} The best first.
 */
async function spotsIn(table, text, [lon, lat]) {
  const column = (/** @type {string} */ name) => `m.${sql.name(name)}`;
  const noted = ["postcode", "city", "class", "category"].filter((name) =>
    hasAll(table.columns, name),
  );
  const { rows } = await read(
    `SELECT ${isAddresses(table) ? labelSql(table, column) : "m.name"},
      ${[`ST_PointOnSurface(${column(table.geometry ?? "")})`, ...noted.map(column)].join(", ")}
    FROM (FIND ${isAddresses(table) ? 5 : 3} MATCHES IN ${sql.name(table.name)}
      FOR :text AROUND ST_Point(:lon, :lat)) m
    WHERE m.text_score > 0`,
    undefined,
    { text, lon, lat },
  );
  return rows
    .filter(([label, point]) => label !== null && point !== null)
    .map(([label, point, ...notes]) => ({
      label: String(label),
      note: notes
        .filter((note) => note !== null)
        .map((note) => placeName(note).replace(/^Unnamed /, ""))
        .join(" "),
      position: /** @type {GeoJSON.Point} */ (point).coordinates,
    }));
}

/** @param {string} text */
const wordsOf = (text) =>
  text
    .normalize("NFD")
    .replace(/\p{M}/gu, "")
    .toLowerCase()
    .match(/[\p{L}\p{N}]+/gu) ?? [];

/**
 * How many of the text's words begin a word of the spot.
 * @param {string} text
 * @param {Spot} spot
 */
function wordsMatched(text, { label, note }) {
  const own = wordsOf(`${label} ${note}`);
  return wordsOf(text).filter((word) => own.some((one) => one.startsWith(word))).length;
}

/**
 * Scores from different tables cannot be compared, so the spot that has the most of the words comes
 * first. Of equals, an address does, except that a text without a number means a street.
 * @param {Table[]} tables
 * @param {Table | undefined} current It is searched too, if its rows have names.
 * @param {string} text
 * @param {number[]} centre Nearer spots are preferred.
 * @returns {Promise<Spot[]>} The best first.
 */
export async function geocode(tables, current, text, centre) {
  const kinds = /\d/.test(text)
    ? [isAddresses, isStreets, isPlaces]
    : [isStreets, isAddresses, isPlaces];
  const searched = new Set(kinds.flatMap((isKind) => tables.filter(isKind)));
  if (current && hasAll(current.columns, "name")) searched.add(current);
  const found = await Promise.all([...searched].map((table) => spotsIn(table, text, centre)));
  return found
    .flat()
    .sort((a, b) => wordsMatched(text, b) - wordsMatched(text, a))
    .slice(0, MAX_SPOTS);
}
