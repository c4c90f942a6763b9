// What the tabs have in common.
import { isAddresses } from "./catalog.js";
import { button, make } from "./dom.js";
import { name as quotedName, tokenize } from "./sql.js";

/**
 * @typedef {object} Page The parts of the console that a panel may use.
 * @property {import("./link.js").State} state
 * @property {import("./catalog.js").Catalog} catalog
 * @property {import("./map.js").MapView} map
 * @property {import("./results.js").Results} results
 * @property {import("./closer.js").RoadCloser} closer
 * @property {import("./overlays.js").Overlays} overlays
 * @property {() => void} save Puts the state into the URL.
 * @property {(sql: string) => void} edit Opens the editor on that text.
 * @property {() => Promise<void>} reload Reads the catalog again.
 */

/**
 * @typedef {object} Panel
 * @property {(keepsView: boolean) => void} enter Also called again when the catalog has changed.
 * @property {() => void} leave
 */

/**
 * Runs one search at a time. Requests made during a search are merged into one more, which reads the
 * form as it is by then. So typing or dragging never builds up a queue.
 */
export class SearchRunner {
  isRunning = false;
  /** Whether the form has changed since the present search began. */
  isStale = false;

  /** @param {() => Promise<void> | false} search */
  constructor(search) {
    this.search = search;
  }

  async request() {
    this.isStale = true;
    if (this.isRunning) return;
    for (this.isRunning = true; this.isStale; ) {
      this.isStale = false;
      await this.search();
    }
    this.isRunning = false;
  }
}

/**
 * Returns the nodes that show SQL with syntax highlighting.
 * @param {string} sql
 * @param {number} [errorOffset] The offset of a token to mark.
 */
export function coloured(sql, errorOffset) {
  const tokens = tokenize(sql);
  const marked =
    errorOffset === undefined
      ? undefined
      : tokens.filter(({ text, start }) => start <= errorOffset && text.trim()).at(-1);
  return tokens.map((token) => {
    if (token === marked) return make("mark", {}, token.text);
    return token.kind ? make("span", { class: token.kind }, token.text) : token.text;
  });
}

/**
 * Shows the SQL that a form ran.
 * @param {HTMLElement} place
 * @param {string} sql Empty for none.
 * @param {Page} page
 */
export function showSql(place, sql, page) {
  const details = make(
    "details",
    { class: "ran" },
    make("summary", {}, "The SQL that ran"),
    make("pre", {}, ...coloured(sql)),
    button("Open in the editor", () => page.edit(sql)),
  );
  details.toggleAttribute("open", place.querySelector("details")?.open ?? true);
  place.replaceChildren(...(sql ? [details] : []));
}

/**
 * SQL for the line from one geometry to another: the route on the network, or else a straight line.
 * @param {string} network Its name as an SQL literal, or empty for none.
 * @param {string} from
 * @param {string} to
 */
export function routeSql(network, from, to) {
  return network
    ? `(SELECT ST_MakeLine(geom) FROM route(${network},\n    ${from}, ${to}))`
    : `ST_MakeLine(${from}, ST_ClosestPoint(${to}, ${from}))`;
}

/**
 * SQL for what distances to a row are measured to: its outline and entrances, or its own geometry.
 * @param {import("./catalog.js").Table} table
 * @param {string} id SQL for the row's id.
 * @param {string} geometry SQL for its own geometry.
 */
export function shapeSql({ shapes }, id, geometry) {
  if (!shapes) return geometry;
  const [table, key] = [shapes.name, shapes.key].map(quotedName);
  return `coalesce((SELECT ST_Collect(s.geom) FROM ${table} s\n    WHERE s.${key} = ${id}), ${geometry})`;
}

/**
 * SQL for the lines and polygons of what `shapeSql` gives, to be drawn. It is NULL for a point.
 * @param {import("./catalog.js").Table} table
 * @param {string} id
 * @param {string} geometry
 */
export function outlineSql({ shapes }, id, geometry) {
  const own = `iif(ST_GeometryType(${geometry}) = 'ST_Point', NULL, ${geometry})`;
  if (!shapes) return own;
  const [table, key] = [shapes.name, shapes.key].map(quotedName);
  return `coalesce((SELECT ST_Collect(s.geom) FROM ${table} s\n    WHERE s.${key} = ${id} AND s.kind = 'outline'),\n    ${own})`;
}

/**
 * SQL for a row's label: its name, its category if it has no name, or its address.
 * @param {import("./catalog.js").Table} table
 * @param {(column: string) => string} column Returns the SQL that refers to a column of that table.
 */
export function labelSql(table, column) {
  if (isAddresses(table) && table.label !== "name")
    return `${column("housenumber")} || coalesce(' ' || ${column("street")}, '')`;
  if (!table.label) return "NULL";
  const hasKind =
    table.label !== "category" && table.columns.some(({ name }) => name === "category");
  return hasKind ? `coalesce(${column(table.label)}, ${column("category")})` : column(table.label);
}
