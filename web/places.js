// "Find places": FIND NEAREST for some keywords, from an origin that can be dragged.
import { read } from "./api.js";
import { travelChoices } from "./catalog.js";
import { boundedValue, byId, fillSegments, inputById, make, selectById } from "./dom.js";
import { placeName, quantity } from "./format.js";
import { geocode } from "./geocoder.js";
import { KeywordField } from "./keywords.js";
import { toPosition } from "./map.js";
import { labelSql, outlineSql, routeSql, SearchRunner, shapeSql, showSql } from "./panel.js";
import { OriginPin } from "./pin.js";
import * as sql from "./sql.js";
import { StartField } from "./start.js";

/** The extra distance that one more matched keyword is worth, by unit and by the slider's position. */
const KEYWORD_BONUSES = {
  s: [0, 30, 60, 120, 300, 600, 1200, 3600, 14400],
  m: [0, 100, 200, 500, 1000, 3000, 10000, 30000, 200000],
};

/** The columns that FIND adds. It renames a table's column of the same name to TABLE_COLUMN. */
const COMPUTED_COLUMNS = ["distance", "relevance", "score", "matched", "snap_distance"];

export class PlacesPanel {
  /** @param {import("./panel.js").Page} page */
  constructor(page) {
    this.page = page;
    this.form = page.state.places;
    this.isShown = this.mayMove = false;
    this.closerSlot = byId("places-closer");
    this.searches = new SearchRunner(() => this.isShown && this.search());
    this.pin = new OriginPin(
      page.map,
      () => this.isShown,
      (origin) => this.startFrom(origin, !this.form.origin),
    );
    const field = new KeywordField(
      "Looking for",
      this.form.keywords,
      () => this.table,
      () => this.update(true),
    );
    field.input.id = "places-keyword";
    byId("places-keywords").append(
      make("label", { for: field.input.id }, "Looking for"),
      field.element,
    );
    this.start = new StartField(
      inputById("places-origin"),
      (text) => geocode(page.catalog.places, this.table, text, this.mapCentre),
      (origin) => this.startFrom(origin, true),
      (error) => page.results.showError(error),
    );
    this.listenToForm();
  }

  get table() {
    const { places } = this.page.catalog;
    return places.find(({ name }) => name === this.form.table) ?? places.at(0);
  }

  get network() {
    const { roads } = this.page.catalog;
    return this.form.network === ""
      ? undefined
      : (roads.find(({ name }) => name === this.form.network) ?? roads.at(0));
  }

  get mapCentre() {
    return toPosition(this.page.map.leaflet.getCenter());
  }

  get unit() {
    return this.network ? this.network.unit : "m";
  }

  get keywordBonus() {
    return KEYWORD_BONUSES[this.unit === "s" ? "s" : "m"][this.form.balance];
  }

  listenToForm() {
    const [balance, count] = ["balance", "count"].map((part) => inputById(`places-${part}`));
    balance.value = String(this.form.balance);
    count.value = String(this.form.count);
    selectById("places-table").addEventListener("change", () => {
      this.form.table = selectById("places-table").value;
      this.update(true);
    });
    byId("places-centre").addEventListener("click", () => this.startFrom(this.mapCentre, true));
    for (const input of [balance, count]) {
      input.addEventListener("input", () => {
        this.form.balance = boundedValue(balance);
        this.form.count = boundedValue(count);
        this.update(input === count);
      });
    }
  }

  /** @param {boolean} keepsView */
  enter(keepsView) {
    const { catalog } = this.page;
    this.isShown = true;
    selectById("places-table").replaceChildren(
      ...catalog.places.map(({ name }) => new Option(name, name, false, name === this.table?.name)),
    );
    fillSegments(
      byId("places-network"),
      travelChoices(catalog),
      this.network?.name ?? "",
      (network) => {
        this.form.network = network;
        this.update(true);
      },
    );
    this.update(!keepsView);
  }

  leave() {
    this.isShown = false;
    this.pin.show(undefined);
  }

  /**
   * @param {number[]} origin
   * @param {boolean} mayMove
   */
  startFrom(origin, mayMove) {
    this.form.origin = sql.coordinates(origin);
    this.update(mayMove);
  }

  searchAgain() {
    this.update(false);
  }

  /** @param {boolean} mayMove Whether the map may move to show the answer. */
  update(mayMove) {
    const { map, catalog, closer, save } = this.page;
    const { origin, keywords } = this.form;
    save();
    map.showRoads((this.network ?? catalog.roads.at(0))?.name);
    closer.attach(this);
    map.prompt(
      origin || !this.table ? "" : "Click the map to say where you start",
      Boolean(this.table),
    );
    this.pin.show(origin);
    this.start.show(origin);
    inputById("places-balance").disabled = keywords.length < 2;
    byId("places-worth").textContent =
      keywords.length < 2
        ? "Needs two keywords"
        : `A keyword is worth ${quantity(this.keywordBonus, this.unit)}`;
    this.mayMove = mayMove;
    this.searches.request();
  }

  /**
   * @param {import("./catalog.js").Table} table
   * @param {number[]} origin
   */
  statement(table, origin) {
    const { keywords, count } = this.form;
    const column = (/** @type {string} */ name) =>
      `p.${sql.name(COMPUTED_COLUMNS.includes(name.toLowerCase()) ? `${table.name}_${name}` : name)}`;
    const geometry = column(table.geometry ?? "");
    const id = `p.${table.id}`;
    const shape = shapeSql(table, id, geometry);
    const clauses = [
      `FIND ${count} NEAREST ${sql.name(table.name)}\n  TO ${sql.point(origin)}`,
      sql.matching(keywords, "ANY"),
      this.network ? `ALONG ${sql.name(this.network.name)}` : "",
      keywords.length > 1 ? `RANK BY ${this.keywordBonus} * relevance - distance` : "",
    ];
    return [
      `SELECT ${labelSql(table, column)} AS name,`,
      `  p.distance, p.matched,\n  ST_PointOnSurface(${geometry}) AS geom,`,
      `  ${routeSql(this.network ? sql.literal(this.network.name) : "", sql.point(origin), shape)} AS route,`,
      `  ${outlineSql(table, id, geometry)} AS outline`,
      `FROM (${clauses.filter(Boolean).join("\n  ")}) p`,
    ].join("\n");
  }

  async search() {
    const { results, map } = this.page;
    const {
      table,
      unit,
      form: { origin },
    } = this;
    const keywords = [...this.form.keywords];
    const statement = table && origin ? this.statement(table, origin) : "";
    showSql(byId("places-sql"), statement, this.page);
    if (!statement)
      return results.showNothing(
        table ? "The nearest places will be listed here." : "There are no places to search yet.",
      );
    results.showBusy();
    try {
      const reply = await read(statement);
      if (!this.isShown) return;
      const matched = reply.rows.map(
        (cells) => /** @type {string[]} */ (JSON.parse(String(cells[2] ?? "[]"))),
      );
      const label = (/** @type {number} */ row) => placeName(reply.rows[row][0]);
      const chips = (/** @type {number} */ row) =>
        make(
          "span",
          {},
          ...keywords.map((keyword) =>
            matched[row].includes(keyword)
              ? make("span", { class: "chip", title: "Matched" }, `✓ ${keyword}`)
              : make("span", { class: "chip missed", title: "Not matched" }, `✗ ${keyword}`),
          ),
        );
      /** @type {import("./results.js").TableColumn[]} */
      const tableColumns = [
        { title: "#", isNumber: true, cell: (_, row) => String(row + 1) },
        { title: "Place", cell: (_, row) => label(row) },
        {
          title: unit === "s" ? "Time" : "Distance",
          isNumber: true,
          cell: (cells) => quantity(Number(cells[1]), unit),
        },
        { title: keywords.length > 0 ? "Keywords" : "", cell: (_, row) => chips(row) },
      ];
      const pin = (/** @type {number} */ row) =>
        matched[row].length < keywords.length ? "partial" : "";
      const bounds = results.show(statement, reply, {
        tableColumns,
        label,
        pin,
        empty: "Nothing that matches can be reached from here.",
      });
      if (this.mayMove && !this.searches.isStale)
        map.reveal(bounds.extend(this.pin.marker.getLatLng()));
      byId("results").setAttribute("aria-busy", String(this.searches.isStale));
    } catch (error) {
      if (this.isShown) results.showError(error);
    }
  }
}
