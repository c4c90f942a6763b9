// The tables that are shown whole on the map: their list, and the row that a click picks.
import { read } from "./api.js";
import { extentOf, lonLatSql } from "./catalog.js";
import { button, make, problem } from "./dom.js";
import { PALETTE, cellText } from "./format.js";
import { toPosition } from "./map.js";
import { CHOSEN } from "./shapes.js";
import * as sql from "./sql.js";
import { TableLayer } from "./table_layer.js";

/** @typedef {import("./catalog.js").Table} Table */

/** How often it asks whether anyone has written to the database, in milliseconds. */
const POLL_INTERVAL = 3000;

/**
 * Reads the row of a feature, with its geometry in longitude and latitude as one more column.
 * @param {Table} table
 * @param {import("./vector_tile.js").Feature} feature
 * @param {L.LatLng} place Where it was clicked. The row nearest to it stands in if there is no id.
 * @param {AbortSignal} signal
 */
function readRow(table, { id }, place, signal) {
  const geometry = lonLatSql(table);
  const choice =
    id === undefined
      ? `WHERE NOT ST_IsEmpty(${geometry}) ORDER BY ${geometry} <-> ${sql.point(toPosition(place))}`
      : `WHERE ${table.id} = ${id}`;
  return read(`SELECT *, ${geometry} FROM ${sql.name(table.name)} ${choice} LIMIT 1`, signal);
}

/**
 * @param {import("./api.js").Column[]} columns
 * @param {import("./api.js").Cell[]} cells
 */
function listValues(columns, cells) {
  const entries = columns.flatMap(({ name }, i) =>
    cells[i] === null ? [] : [make("dt", {}, name), make("dd", {}, cellText(cells[i]))],
  );
  return make("dl", {}, ...entries);
}

export class Overlays {
  /** @param {Pick<import("./panel.js").Page, "map" | "catalog" | "state" | "save">} page */
  constructor(page) {
    this.page = page;
    /** By the table's name. @type {Map<string, {layer: TableLayer, entry: HTMLElement}>} */
    this.shown = new Map();
    /** The database's `data_version()` when the tiles were last fetched. */
    this.version = "";
    this.isChecking = false;
    this.controller = new AbortController();
    this.popup = L.popup({ className: "row-popup", minWidth: 220, maxWidth: 340, maxHeight: 260 });
    this.highlight = L.geoJSON(undefined, {
      interactive: false,
      style: { color: CHOSEN, weight: 3, fillOpacity: 0.3 },
      pointToLayer: (_, place) => L.circleMarker(place, { radius: 7, interactive: false }),
    });
    this.list = make("ul", { id: "overlays", "aria-label": "Tables on the map" });
    const { leaflet } = page.map;
    L.DomEvent.disableClickPropagation(this.list);
    Object.assign(new L.Control({ position: "bottomleft" }), { onAdd: () => this.list }).addTo(
      leaflet,
    );
    this.popup.on("add", () => this.highlight.addTo(leaflet));
    this.popup.on("remove", () => this.highlight.remove());
    leaflet.on("click", ({ latlng }) => page.map.isPicking || this.pick(latlng));
    setInterval(() => document.hidden || this.isChecking || this.refresh(), POLL_INTERVAL);
  }

  /** @param {string} name */
  tableNamed(name) {
    return this.page.catalog.tables.find((table) => table.name === name && table.drawn);
  }

  /**
   * A checkbox that shows the table on the map.
   * @param {Table} table
   */
  checkbox(table) {
    const box = /** @type {HTMLInputElement} */ (
      make("input", {
        type: "checkbox",
        class: "overlay-choice",
        value: table.name,
        title: "Show all its rows on the map",
        "aria-label": `Show ${table.name} on the map`,
      })
    );
    box.checked = this.shown.has(table.name);
    box.addEventListener("change", () => {
      this.set(table.name, box.checked);
      if (box.checked) this.bringIntoView(table);
    });
    return box;
  }

  /**
   * @param {string} name
   * @param {boolean} isShown
   */
  set(name, isShown) {
    const others = this.page.state.overlays.filter((other) => other !== name);
    this.page.state.overlays = isShown ? [...others, name] : others;
    this.page.save();
    this.update();
  }

  /** Makes the map show those tables of the page's state that the catalog has. */
  update() {
    const wanted = this.page.state.overlays.filter((name) => this.tableNamed(name));
    for (const [name, { layer, entry }] of this.shown) {
      if (wanted.includes(name)) continue;
      this.controller.abort();
      for (const part of [layer, entry, this.popup]) part.remove();
      this.shown.delete(name);
    }
    for (const name of wanted) if (!this.shown.has(name)) this.add(name);
    for (const box of document.querySelectorAll("input.overlay-choice"))
      if (box instanceof HTMLInputElement) box.checked = this.shown.has(box.value);
  }

  /** @param {string} name */
  async add(name) {
    const taken = [...this.shown.values()].map(({ layer }) => layer.colour);
    const layer = new TableLayer(name, PALETTE.find((one) => !taken.includes(one)) ?? PALETTE[0]);
    const trouble = make("div", { role: "alert" });
    const entry = make(
      "li",
      { "aria-busy": "true" },
      make("span", {}, name),
      button("×", () => this.set(name, false), { "aria-label": `Hide ${name}` }),
      trouble,
    );
    entry.style.setProperty("--colour", layer.colour);
    layer.on("loading load", () => entry.setAttribute("aria-busy", String(layer.isLoading())));
    layer.on("filled", (event) =>
      trouble.replaceChildren(...("error" in event ? [problem(event.error)] : [])),
    );
    this.list.append(entry);
    this.shown.set(name, { layer, entry });
    // The version comes before the tiles, so that no write can fall unnoticed between the two.
    await this.refresh();
    if (this.shown.get(name)?.layer === layer) layer.addTo(this.page.map.leaflet);
  }

  /** Fetches the tiles again if the database has been written to. */
  async refresh() {
    if (this.shown.size === 0) return;
    this.isChecking = true;
    const reply = await read("SELECT data_version()").catch(() => undefined);
    this.isChecking = false;
    const version = String(reply?.rows[0][0] ?? this.version);
    if (version === this.version) return;
    this.version = version;
    for (const { layer } of this.shown.values()) layer.refresh();
  }

  /**
   * Moves the map to the table's rows, unless it is among them already.
   * @param {Table} table
   */
  async bringIntoView(table) {
    const extent = await extentOf(table).catch(() => undefined);
    if (!extent || !this.shown.has(table.name)) return;
    const { map } = this.page;
    const bounds = L.latLngBounds([extent[1], extent[0]], [extent[3], extent[2]]);
    if (!bounds.contains(map.leaflet.getCenter().wrap())) map.showExtent(extent);
    else if (map.leaflet.getBounds().contains(bounds)) map.reveal(bounds);
  }

  /**
   * Shows the row that is drawn at that place, if there is one.
   * @param {L.LatLng} place
   */
  async pick(place) {
    const { leaflet } = this.page.map;
    const [hit] = [...this.shown]
      .reverse()
      .flatMap(([name, { layer }]) => {
        const [found, table] = [layer.featureAt(leaflet, place), this.tableNamed(name)];
        return found && table ? [{ ...found, table }] : [];
      })
      .sort((a, b) => a.rank - b.rank);
    this.controller.abort();
    if (!hit) return;
    const { signal } = (this.controller = new AbortController());
    const content = make("div", {}, make("h2", {}, hit.table.name));
    this.highlight.clearLayers();
    try {
      const { columns, rows } = await readRow(hit.table, hit.feature, place, signal);
      if (rows.length === 0) throw new Error("This row has just been deleted");
      content.append(listValues(columns.slice(0, -1), rows[0]));
      const geometry = rows[0].at(-1);
      if (geometry && typeof geometry === "object") this.highlight.addData(geometry);
    } catch (error) {
      content.append(problem(error));
    }
    if (!signal.aborted) this.popup.setLatLng(place).setContent(content).openOn(leaflet);
  }
}
