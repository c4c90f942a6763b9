// Reads and changes which stretches of a network are closed. A stretch is one row of edges(): a
// piece of road between two junctions.
import { execute, read } from "./api.js";
import * as sql from "./sql.js";

/**
 * @typedef {{id: number, name: string | null, points: number[][]}} Stretch
 * @typedef {{id: number, name: string | null, point: number[]}} Snap A point on a stretch.
 */

/** A one-way street has one NULL cost from the start. Only an update gives a stretch two. */
export const IS_CLOSED = "cost IS NULL AND reverse_cost IS NULL";

/** @param {import("./api.js").Cell} cell */
const nameIn = (cell) => (cell === null ? null : String(cell));

/**
 * @param {string} network
 * @param {AbortSignal} signal
 * @returns {Promise<Stretch[]>} At most MAX_ROWS of them.
 */
export async function closedStretches(network, signal) {
  const { rows } = await read(
    `SELECT id, name, geom FROM edges(${sql.literal(network)}) WHERE ${IS_CLOSED}`,
    signal,
  );
  return rows.map(([id, name, line]) => ({
    id: Number(id),
    name: nameIn(name),
    points: /** @type {GeoJSON.LineString} */ (line).coordinates,
  }));
}

/**
 * @param {string} network
 * @param {number[]} position
 * @returns {Promise<Snap | undefined>} Nothing if no road is within the network's max_snap.
 */
export async function snap(network, position) {
  const { rows } = await read(
    `SELECT id, name, geom FROM snap(${sql.literal(network)}, ${sql.point(position)})`,
  );
  if (rows.length === 0) return undefined;
  const [id, name, point] = rows[0];
  return {
    id: Number(id),
    name: nameIn(name),
    point: /** @type {GeoJSON.Point} */ (point).coordinates,
  };
}

/**
 * @param {string} network
 * @param {number} id
 */
export function closeStretch(network, id) {
  return execute(
    `UPDATE NETWORK ${sql.name(network)} SET cost = NULL, reverse_cost = NULL WHERE id = ${id}`,
  );
}

/**
 * Restores the loaded costs, unless someone else has reopened the stretch meanwhile.
 * @param {string} network
 * @param {number} id
 */
export function reopenStretch(network, id) {
  return execute(`RESET NETWORK ${sql.name(network)} WHERE id = ${id} AND ${IS_CLOSED}`);
}

/**
 * Unlike a bare RESET NETWORK, this keeps the changed costs of stretches that are open.
 * @param {string} network
 */
export function reopenAll(network) {
  return execute(`RESET NETWORK ${sql.name(network)} WHERE ${IS_CLOSED}`);
}
