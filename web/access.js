// "Access": hexagons over the view, coloured by the time to the nearest of some places, or by how many
// of them are within a limit.
import { typicalKeywords } from "./catalog.js";
import { byId, fillSegments } from "./dom.js";
import { RAMP, cellText, counted, quantity } from "./format.js";
import { envelopeSql, hexagonSize, visibleExtent } from "./grid.js";
import { showLegend } from "./legend.js";
import * as sql from "./sql.js";
import { TravelPanel } from "./travel.js";

/** More are slow to send and to draw, and too small to tell apart. */
const HEXAGONS = 4000;

/**
 * The lowest count of each colour, from the fewest places up. They grow by a constant factor, since
 * the step from one place to two matters more than that from 41 to 42.
 * @param {number} most
 */
function countBreaks(most) {
  /** @type {number[]} */
  const breaks = [];
  for (let step = 0; step < Math.min(RAMP.length, most); ++step) {
    breaks.push(Math.max(Math.round(most ** (step / RAMP.length)), (breaks.at(-1) ?? 0) + 1));
  }
  return breaks;
}

export class AccessPanel extends TravelPanel {
  /** @param {import("./panel.js").Page} page */
  constructor(page) {
    super(page, "access", page.state.access);
    this.form = page.state.access;
    this.hasSuggested = this.form.table !== undefined || this.form.keywords.length > 0;
    this.field = this.addKeywordField(
      "keywords",
      "Access to",
      this.form.keywords,
      () => this.table,
    );
    fillSegments(
      byId("access-measure"),
      [
        ["nearest", "The nearest"],
        ["count", "How many"],
      ],
      this.form.counts ? "count" : "nearest",
      (measure) => {
        this.form.counts = measure === "count";
        this.update();
      },
    );
    page.map.leaflet.on("moveend", () => this.isShown && this.update());
  }

  get table() {
    return this.tableNamed(this.form.table);
  }

  async enter() {
    const { table } = this;
    this.fillSelect("table", this.tableChoices, table?.name, (name) => (this.form.table = name));
    super.enter();
    if (this.hasSuggested || !table) return;
    const [keyword] = await typicalKeywords(table);
    this.hasSuggested = true;
    this.form.table ??= table.name;
    if (keyword && this.form.keywords.length === 0) this.form.keywords.push(keyword);
    this.field.render();
    if (this.isShown) this.update();
  }

  question() {
    const { table, unit, limit } = this;
    const { keywords, counts } = this.form;
    const extent = visibleExtent(this.page.map.leaflet, this.network);
    if (!table) return "There are no places to reach yet.";
    if (!this.hasSuggested) return "";
    if (!extent) return "The roads are out of view.";
    const cells = table.name.toLowerCase() === "cells" ? "hexagons" : "cells";
    const to = [sql.name(table.name), sql.matching(keywords, "ANY")].filter(Boolean).join(" ");
    const statement = [
      `WITH ${cells} AS (\n  SELECT row_number() OVER () AS id,\n    ST_Centroid(geom) AS geom, geom AS hexagon`,
      `  FROM ST_HexagonGrid(${hexagonSize(extent, HEXAGONS)} m,\n    ${envelopeSql(extent)}))`,
      `SELECT ${counts ? "count(*) AS places" : "min(distance) AS distance"}, hexagon AS geom`,
      `FROM (FIND DISTANCES FROM ${cells}\n  TO ${to}\n  ${`${this.alongSql} WITHIN ${this.limitSql()}`.trim()})`,
      `JOIN ${cells} ON id = origin_id\nGROUP BY id`,
    ].join("\n");
    /** @param {import("./api.js").Reply} reply */
    const show = (reply) => {
      const values = reply.rows.map(([value]) => Number(value));
      const within = quantity(limit, unit);
      const breaks = counts ? countBreaks(Math.max(1, ...values)) : [];
      const ramp = counts ? [...RAMP].reverse().slice(0, breaks.length) : RAMP;
      const colourOf = (/** @type {number} */ value) =>
        counts
          ? ramp[breaks.filter((low) => low <= value).length - 1]
          : ramp[Math.min(Math.floor((ramp.length * value) / limit), ramp.length - 1)];
      const label = (/** @type {number} */ row) =>
        counts ? counted(values[row], "place") : quantity(values[row], unit);
      const title = counts
        ? `Places within ${within}`
        : `${unit === "s" ? "Time" : "Distance"} to the nearest`;
      this.page.results.show(statement, reply, {
        tableColumns: [
          { title: "Hexagon", isNumber: true, cell: (_, row) => cellText(row + 1) },
          { title, isNumber: true, cell: (_, row) => label(row) },
        ],
        label,
        fill: (row) => colourOf(values[row]),
        empty: `Nothing that matches is within ${within} of any hexagon in view.`,
      });
      showLegend({
        title,
        ramp,
        ticks: counts
          ? [...breaks, Math.max(1, ...values)].map(String)
          : ["0", quantity(limit / 2, unit), within],
        note: `No colour: none within ${within}`,
      });
    };
    return { statement, show };
  }
}
