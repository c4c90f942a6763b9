// The page's SQL. What a visitor types or chooses is always a parameter.
import { query } from "./api.js";

/**
 * @typedef {{name: string, detail: string | null, geom: GeoJSON.Point}} Place
 * @typedef {object} Store
 * @property {string} name
 * @property {string | null} address
 * @property {GeoJSON.Point} geom
 * @property {number} seconds
 * @property {number | null} quantity Of the chosen product.
 * @property {GeoJSON.LineString | null} route
 * @property {number | null} metres
 */

/** @returns {Promise<{geom: GeoJSON.Point}[]>} */
export const allStores = () => query("SELECT geom FROM stores");

/** @returns {Promise<{product: string}[]>} */
export const products = () => query("SELECT DISTINCT product FROM stock ORDER BY product");

/**
 * The places that the text may mean, even if it is unfinished or misspelt.
 * @param {string} text
 * @param {AbortSignal} signal
 * @returns {Promise<Place[]>}
 */
export const placesLike = (text, signal) =>
  query(
    "SELECT name, detail, geom FROM (FIND 5 MATCHES IN gazetteer FOR :text) WHERE text_score > 0",
    { text },
    signal,
  );

/**
 * The stores that are quickest to reach, each with its route.
 * @param {{here: GeoJSON.Point, network: string, product: string | null}} wanted
 * @param {AbortSignal} signal
 * @returns {Promise<Store[]>}
 */
export const nearestStores = (wanted, signal) =>
  query(
    `SELECT *, ST_Length(route) AS metres FROM (
       SELECT s.name, s.address, s.geom, s.distance AS seconds,
         (SELECT quantity FROM stock WHERE store = s.id AND product = :product) AS quantity,
         (SELECT ST_MakeLine(r.geom ORDER BY r.seq) FROM route(:network, :here, s.geom) r) AS route
       FROM (FIND 5 NEAREST stores TO :here ALONG :network
             WHERE :product IS NULL
               OR id IN (SELECT store FROM stock WHERE product = :product AND quantity > 0)) s)
     ORDER BY seconds`,
    wanted,
    signal,
  );
