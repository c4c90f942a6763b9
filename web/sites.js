// "New sites": where several should open together, to serve what is in view.
import { read } from "./api.js";
import { boundedValue, byId, fillSegments, inputById } from "./dom.js";
import { PALETTE, cellText, placeName, quantity } from "./format.js";
import { envelopeSql, hexagonSize, visibleExtent } from "./grid.js";
import { showLegend } from "./legend.js";
import { toLatLng, toPosition } from "./map.js";
import { labelSql } from "./panel.js";
import * as sql from "./sql.js";
import { TravelPanel } from "./travel.js";

/** Without a table, demand and candidates are the spots of a grid that has about this many. */
const DEMAND_SPOTS = 4000;
const CANDIDATE_SPOTS = 1000;

/** A map wants an answer in seconds, and cannot show a difference of less than this. */
const SEARCH_SQL = "TOLERANCE 0.01 LIMIT TIME 5 s";

const LIKELY_DEMAND = ["homes", "buildings", "addresses"];
const EXISTING_COLOUR = PALETTE[1];

export class SitesPanel extends TravelPanel {
  /** The area that is served. It is the view when the tab was opened, or the button last pressed. */
  extent = /** @type {import("./catalog.js").Extent | undefined} */ (undefined);

  /** @param {import("./panel.js").Page} page */
  constructor(page) {
    super(page, "sites", page.state.sites);
    const form = (this.form = page.state.sites);
    this.existing = L.layerGroup().addTo(page.map.leaflet);
    this.addKeywordField("among-keywords", "That match", form.amongKeywords, () => this.among);
    this.addKeywordField(
      "besides-keywords",
      "That match",
      form.besidesKeywords,
      () => this.besides,
    );
    const count = inputById("sites-count");
    count.value = String(form.count);
    count.addEventListener("change", () => {
      count.value = String((form.count = boundedValue(count)));
      this.update();
    });
    fillSegments(
      byId("sites-goal"),
      [
        ["nearest", "Shortest trips"],
        ["covering", "Most within reach"],
      ],
      form.covers ? "covering" : "nearest",
      (goal) => {
        form.covers = goal === "covering";
        this.update();
      },
    );
    byId("sites-view").addEventListener("click", () => {
      this.extent = undefined;
      this.update();
    });
  }

  /** @param {string | undefined} name */
  chosenTable(name) {
    return this.page.catalog.places.find((table) => table.name === name);
  }

  get serving() {
    const likely = LIKELY_DEMAND.find((name) => this.chosenTable(name));
    return this.chosenTable(this.form.serving ?? likely);
  }

  get among() {
    return this.chosenTable(this.form.among);
  }

  get besides() {
    return this.chosenTable(this.form.besides);
  }

  get weightColumns() {
    return (this.serving?.columns ?? [])
      .filter(({ name, type }) => /^(integer|real|any|)$/i.test(type) && !/(^|_)id$/i.test(name))
      .map(({ name }) => name);
  }

  enter() {
    this.extent = undefined;
    super.enter();
  }

  update() {
    const { form, weightColumns } = this;
    /** @type {(part: "serving" | "among" | "besides", none: string) => void} */
    const fill = (part, none) =>
      this.fillSelect(part, [["", none], ...this.tableChoices], this[part]?.name ?? "", (name) => {
        form[part] = name;
      });
    fill("serving", "Everywhere, evenly");
    fill("among", "Anywhere");
    fill("besides", "None");
    /** @type {[string, string][]} */
    const weights = weightColumns.map((name) => [name, name]);
    this.fillSelect("weight", [["", "1 each"], ...weights], form.weight, (name) => {
      form.weight = name;
    });
    byId("sites-weighted").hidden = weights.length === 0;
    byId("sites-among-keywords").hidden = !this.among;
    byId("sites-besides-keywords").hidden = !this.besides;
    byId("sites-within").hidden = !form.covers;
    super.update();
  }

  clear() {
    super.clear();
    this.existing.clearLayers();
  }

  /**
   * A common table of about so many evenly spread points, each on a road if there is a network.
   * @param {string} name
   * @param {import("./catalog.js").Extent} extent
   * @param {number} count
   */
  spotsSql(name, extent, count) {
    const size = hexagonSize(extent, count);
    const grid = `ST_HexagonGrid(${size} m,\n    ${envelopeSql(extent)}) h`;
    const head = `${name} AS (\n  SELECT row_number() OVER () AS id,`;
    if (!this.network) return `${head} ST_Centroid(geom) AS geom\n  FROM ${grid})`;
    const snap = `snap(${sql.literal(this.network.name)}, ST_Centroid(h.geom)) s`;
    return `${head} s.name, s.geom\n  FROM ${grid},\n    ${snap}\n  WHERE s.snap_distance <= ${size})`;
  }

  /** @param {import("./catalog.js").Extent} extent */
  statement(extent) {
    const { form, serving, among, besides, network, alongSql } = this;
    /** @type {(table: import("./catalog.js").Table, keywords: string[]) => string} */
    const rowsOf = (table, keywords) =>
      `${sql.name(table.name)} ${sql.matching(keywords, "ANY")}`.trim();
    /** @type {(table: import("./catalog.js").Table, keywords: string[]) => string} */
    const inView = (table, keywords) =>
      `${rowsOf(table, keywords)}\n    WHERE ${sql.name(table.geometry ?? "")} && ${envelopeSql(extent)}`;
    const common = [
      serving ? "" : this.spotsSql("grid_demand", extent, DEMAND_SPOTS),
      among ? "" : this.spotsSql("grid_spots", extent, CANDIDATE_SPOTS),
    ].filter(Boolean);
    // An extract has scraps of road at its edges. A spot on one would have to be opened for its sake.
    const isConnected =
      `\n    WHERE id IN (SELECT destination_id\n      FROM (FIND DISTANCES FROM grid_spots TO grid_spots ${alongSql})\n` +
      "      GROUP BY 1 HAVING 10 * count(*) >= (SELECT count(*) FROM grid_spots))";
    const weight = this.weightColumns.includes(form.weight)
      ? ` WEIGHT coalesce(${sql.name(form.weight)}, 0)`
      : "";
    const clauses = [
      `FIND ${form.count} BEST SITES`,
      `AMONG ${among ? inView(among, form.amongKeywords) : `grid_spots${network ? isConnected : ""}`}`,
      `SERVING ${serving ? inView(serving, []) : "grid_demand"}${weight}`,
      besides ? `BESIDES ${rowsOf(besides, form.besidesKeywords)}` : "",
      form.covers ? `COVERING ${this.limitSql()}` : "",
      `${alongSql} ${SEARCH_SQL}`.trim(),
    ];
    const column = (/** @type {string} */ name) =>
      sql.name(/^(served|cost|lower_bound)$/i.test(name) ? `${among?.name}_${name}` : name);
    const label = among ? labelSql(among, column) : network ? "name" : "NULL";
    const geometry = `ST_PointOnSurface(${column(among?.geometry ?? "geom")})`;
    const area = network
      ? `isochrone_area(${sql.literal(network.name)}, ${geometry}, ${this.limitSql()}, true)`
      : `ST_Buffer(${geometry}, ${this.limitSql()})`;
    return [
      ...(common.length > 0 ? [`WITH ${common.join(",\n")}`] : []),
      `SELECT ${label} AS name, served, cost, lower_bound,\n  ${geometry} AS geom${form.covers ? `,\n  ${area} AS covered` : ""}`,
      `FROM (${clauses.filter(Boolean).join("\n  ")})`,
      "ORDER BY served DESC",
    ].join("\n");
  }

  /** The dots are only context, so a failure leaves them out. */
  async showExisting() {
    const { besides, existing } = this;
    const { signal } = this.controller;
    existing.clearLayers();
    if (!besides) return;
    const centre = sql.point(toPosition(this.page.map.leaflet.getCenter()));
    const { rows } = await read(
      `SELECT ST_PointOnSurface(${sql.name(besides.geometry ?? "")}) FROM (FIND 2000 NEAREST ` +
        `${sql.name(besides.name)} TO ${centre} ${sql.matching(this.form.besidesKeywords, "ANY")})`,
      signal,
    ).catch(() => ({ rows: [] }));
    if (signal.aborted) return;
    const style = {
      radius: 6,
      color: "#fff",
      weight: 2,
      fillColor: EXISTING_COLOUR,
      fillOpacity: 1,
    };
    for (const [point] of rows) {
      const place = toLatLng(/** @type {GeoJSON.Point} */ (point).coordinates);
      L.circleMarker(place, { ...style, interactive: false }).addTo(existing);
    }
  }

  question() {
    const { unit, besides } = this;
    const { covers } = this.form;
    if (!this.network && this.page.catalog.places.length === 0)
      return "There is nothing to serve yet.";
    this.extent ??= visibleExtent(this.page.map.leaflet, this.network);
    if (!this.extent) return "The roads are out of view.";
    const statement = this.statement(this.extent);
    /** @param {import("./api.js").Reply} reply */
    const show = (reply) => {
      const label = (/** @type {number} */ row) => placeName(reply.rows[row][0]);
      this.page.results.show(statement, reply, {
        tableColumns: [
          { title: "#", isNumber: true, cell: (_, row) => String(row + 1) },
          { title: "Site", cell: (_, row) => label(row) },
          { title: "Serves", isNumber: true, cell: (cells) => quantity(Number(cells[1]), null) },
          { title: "Longitude, latitude", cell: (cells) => cellText(cells[4]) },
        ],
        label,
        pin: () => "",
      });
      const [cost, bound] = reply.rows[0].slice(2, 4).map(Number);
      const gap = cost > 0 ? (100 * (cost - bound)) / cost : 0;
      showLegend({
        title: covers
          ? `Left beyond ${quantity(this.limit, unit)}: ${quantity(cost, null)}`
          : `All trips together: ${quantity(cost, unit)}`,
        keys: besides ? [["Open already", EXISTING_COLOUR]] : [],
        note:
          gap < 0.005
            ? "No other candidates do better"
            : `No other candidates do over ${gap.toFixed(2)}% better`,
      });
      this.showExisting();
    };
    return { statement, show };
  }
}
