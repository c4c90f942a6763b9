// "Find a location": the best spots for several weighted needs.
import { read } from "./api.js";
import { travelChoices, typicalKeywords } from "./catalog.js";
import { boundedValue, button, byId, fillSegments, inputById, make } from "./dom.js";
import { PALETTE, cellText, placeName, quantity } from "./format.js";
import { Heat } from "./heat.js";
import { KeywordField } from "./keywords.js";
import { labelSql, outlineSql, routeSql, shapeSql, showSql } from "./panel.js";
import { Region, regionSql } from "./region.js";
import * as sql from "./sql.js";

/**
 * @typedef {import("./link.js").Criterion} Criterion
 * @typedef {{table: import("./catalog.js").Table, keywords: string[], weight: number, alias: string,
 *   label: string, colour: string}} Need
 */

/** The result has rank, geom, cost and lower_bound, and then three columns for each need. Their outlines come last. */
const LEADING_COLUMNS = 4;

export class LocationPanel {
  /** @param {import("./panel.js").Page} page */
  constructor(page) {
    this.page = page;
    this.form = page.state.location;
    this.isShown = false;
    this.controller = new AbortController();
    this.closerSlot = byId("location-closer");
    this.heat = new Heat(page.map.leaflet);
    this.region = new Region(page.map, (corners) => {
      this.form.region = corners;
      this.region.show(corners);
      this.search(false);
    });
    byId("add-criterion").addEventListener("click", () => {
      this.form.criteria.push({ table: "", keywords: [], weight: 1 });
      this.listCriteria();
      /** @type {HTMLElement} */ (
        byId("criteria").querySelector("li:last-child > .row input")
      ).focus();
    });
    const [count, apart] = [inputById("location-count"), inputById("location-apart")];
    for (const input of [count, apart]) {
      input.addEventListener("change", () => {
        input.value = String(boundedValue(input));
        Object.assign(this.form, { count: boundedValue(count), apart: boundedValue(apart) });
        this.search(true);
      });
    }
  }

  get network() {
    return this.page.catalog.roads.find(({ name }) => name === this.form.network);
  }

  /** @param {Criterion} criterion */
  tableOf(criterion) {
    const { places } = this.page.catalog;
    return places.find(({ name }) => name === criterion.table) ?? places.at(0);
  }

  /** @param {boolean} keepsView */
  async enter(keepsView) {
    const { catalog, closer, map, results } = this.page;
    this.isShown = true;
    closer.attach(this);
    this.region.show(this.form.region);
    const view = map.leaflet.getBounds();
    this.form.apart ??= Number(
      (view.getNorthEast().distanceTo(view.getSouthWest()) / 20 || 300).toPrecision(1),
    );
    inputById("location-count").value = String(this.form.count);
    inputById("location-apart").value = String(this.form.apart);
    fillSegments(
      byId("location-network"),
      travelChoices(catalog),
      this.network?.name ?? "",
      (network) => {
        this.form.network = network;
        closer.attach(this);
        this.search(true);
      },
    );
    if (this.form.criteria.length === 0 && catalog.places.length > 0) {
      results.showBusy();
      const keywords = await typicalKeywords(catalog.places[0]);
      this.form.criteria = keywords.map((keyword) => ({
        table: catalog.places[0].name,
        keywords: [keyword],
        weight: 1,
      }));
    }
    this.listCriteria();
    if (this.isShown) this.search(!keepsView);
  }

  leave() {
    this.isShown = false;
    this.controller.abort();
    this.heat.show(undefined);
    this.region.show([]);
  }

  listCriteria() {
    byId("criteria").replaceChildren(
      ...this.form.criteria.map((criterion, index) => this.card(criterion, index)),
    );
    byId("add-criterion").hidden = this.form.criteria.length === PALETTE.length;
  }

  /**
   * @param {Criterion} criterion
   * @param {number} index
   */
  card(criterion, index) {
    const field = new KeywordField(
      `Need ${index + 1}`,
      criterion.keywords,
      () => this.tableOf(criterion),
      () => this.search(true),
    );
    const remove = button(
      "×",
      () => {
        this.form.criteria.splice(index, 1);
        this.listCriteria();
        byId("add-criterion").focus();
        this.search(true);
      },
      { class: "remove", "aria-label": `Remove need ${index + 1}` },
    );
    const tables = /** @type {HTMLSelectElement} */ (
      make(
        "select",
        { "aria-label": `Table of need ${index + 1}` },
        ...this.page.catalog.places.map(
          ({ name }) => new Option(name, name, false, name === this.tableOf(criterion)?.name),
        ),
      )
    );
    tables.hidden = tables.length < 2;
    tables.addEventListener("change", () => {
      criterion.table = tables.value;
      this.search(true);
    });
    const weight = /** @type {HTMLInputElement} */ (
      make("input", {
        type: "range",
        min: "1",
        max: "10",
        value: String(criterion.weight),
        "aria-label": `Weight of need ${index + 1}`,
      })
    );
    const shown = make("output", {}, `Weight ${criterion.weight}`);
    weight.addEventListener("input", () => {
      criterion.weight = boundedValue(weight);
      shown.textContent = `Weight ${criterion.weight}`;
      this.search(false);
    });
    const card = make(
      "li",
      {},
      make("div", { class: "row" }, field.element, remove),
      make("div", { class: "row" }, tables, weight, shown),
    );
    card.style.setProperty("--colour", PALETTE[index]);
    return card;
  }

  /**
   * The criteria that the user has filled in, with keywords or a table. Each gets a distinct alias.
   * @returns {Need[]}
   */
  needs() {
    const taken = new Set(["best"]);
    return this.form.criteria.flatMap((criterion, index) => {
      const table = this.tableOf(criterion);
      if (!table || (criterion.keywords.length === 0 && !criterion.table)) return [];
      const label =
        criterion.keywords.map((keyword) => keyword.replace(/^[^=]*=(?!yes$)/, "")).join(" + ") ||
        table.name;
      let alias =
        label
          .toLowerCase()
          .replace(/[^a-z0-9]+/g, "_")
          .replace(/^[\d_]+|_$/g, "")
          .slice(0, 20) || "need";
      while (
        taken.has(alias) ||
        sql.name(alias) !== alias ||
        ["rank", "geom", "cost"].includes(alias)
      )
        alias += index + 1;
      taken.add(alias);
      return [
        {
          table,
          keywords: criterion.keywords,
          weight: criterion.weight,
          alias,
          label,
          colour: PALETTE[index],
        },
      ];
    });
  }

  /**
   * @param {Need[]} needs
   * @param {string} clauses
   */
  statement(needs, clauses) {
    const { count, apart, region } = this.form;
    const network = this.network ? sql.literal(this.network.name) : "";
    const columns = needs.map(({ table, alias }) => {
      const column = (/** @type {string} */ name) => `${alias}.${sql.name(name)}`;
      const geometry = column(table.geometry ?? "");
      // In straight lines, the location is chosen for a point on each shape.
      const target = network
        ? shapeSql(table, `${alias}.${table.id}`, geometry)
        : `ST_PointOnSurface(${geometry})`;
      return (
        `${labelSql(table, column)} AS ${alias},\n  best.${alias}_distance,\n  ` +
        `${routeSql(network, "best.geom", target)} AS to_${alias}`
      );
    });
    const outlines = needs.map(
      ({ table, alias }) =>
        `${outlineSql(table, `${alias}.${table.id}`, `${alias}.${sql.name(table.geometry ?? "")}`)} AS ${alias}_outline`,
    );
    const limits = [
      region.length > 2 ? `INSIDE ${regionSql(region)}` : "",
      count > 1 ? `APART ${apart} m` : "",
    ];
    return [
      `WITH best AS (FIND ${count} BEST LOCATIONS\n  ${[clauses, ...limits.filter(Boolean)].join("\n  ")})`,
      `SELECT best.rank, best.geom, best.cost, best.lower_bound,\n  ${[...columns, ...outlines].join(",\n  ")}`,
      "FROM best",
      ...needs.map(
        ({ table, alias }) =>
          `JOIN ${sql.name(table.name)} ${alias} ON ${alias}.${table.id} = best.${alias}_id`,
      ),
      "ORDER BY best.rank",
    ].join("\n");
  }

  searchAgain() {
    this.search(false);
  }

  /** @param {boolean} mayMove Whether the map may move to show the answer. */
  async search(mayMove) {
    const { results, map, catalog, save } = this.page;
    const { network } = this;
    const needs = this.needs();
    const near = needs.map(
      ({ table, keywords, alias, weight }) =>
        [sql.name(table.name), sql.matching(keywords, "ALL")].filter(Boolean).join(" ") +
        `\n      AS ${alias} WEIGHT ${weight}`,
    );
    const clauses = `NEAR ${near.join(",\n    ")}${network ? `\n  ALONG ${sql.name(network.name)}` : ""}`;
    const statement = needs.length > 0 ? this.statement(needs, clauses) : "";
    save();
    map.showRoads((network ?? catalog.roads.at(0))?.name);
    showSql(byId("location-sql"), statement, this.page);
    this.controller.abort();
    const { signal } = (this.controller = new AbortController());
    if (!statement) {
      this.heat.show(undefined);
      return results.showNothing(
        catalog.places.length > 0
          ? "Add a need, and the best spots will be listed here."
          : "There are no places to be near yet.",
      );
    }
    results.showBusy();
    try {
      const reply = await read(statement, signal);
      signal.throwIfAborted();
      const unit = network ? network.unit : "m";
      const totalWeight = needs.reduce((sum, { weight }) => sum + weight, 0);
      const bounds = results.show(statement, reply, presentation(needs, unit, totalWeight));
      this.heat.show(
        reply.rows[0] && {
          clauses,
          unit,
          totalWeight,
          minCost: Number(reply.rows[0][2]),
          region: this.form.region,
          keys: needs.map(({ label, colour }) => [label, colour]),
        },
      );
      if (mayMove) map.reveal(bounds.isValid() ? bounds.pad(0.05) : bounds);
    } catch (error) {
      if (signal.aborted) return;
      this.heat.show(undefined);
      results.showError(error);
    }
  }
}

/**
 * @param {Need[]} needs
 * @param {string | null} unit
 * @param {number} totalWeight
 * @returns {import("./results.js").Presentation}
 */
function presentation(needs, unit, totalWeight) {
  /** @type {import("./results.js").TableColumn[]} */
  const tableColumns = needs.map(({ label }, index) => ({
    title: label,
    cell: (cells) => {
      const [name, distance] = cells.slice(LEADING_COLUMNS + 3 * index);
      return make(
        "span",
        {},
        quantity(Number(distance), unit),
        make("span", { class: "null" }, name === null ? "" : ` · ${placeName(name)}`),
      );
    },
  }));
  return {
    tableColumns: [
      { title: "#", isNumber: true, cell: (cells) => cellText(cells[0]) },
      {
        title: "Weighted mean",
        isNumber: true,
        cell: (cells) => quantity(Number(cells[2]) / totalWeight, unit),
      },
      ...tableColumns,
      { title: "Longitude, latitude", cell: (cells) => cellText(cells[1]) },
    ],
    label: (row) => `Answer ${row + 1}`,
    pin: () => "",
    colours: Object.fromEntries(
      needs.map(({ colour }, index) => [LEADING_COLUMNS + 3 * index + 2, colour]),
    ),
    empty: "No spot in the region can reach them all.",
  };
}
