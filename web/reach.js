// "Reach": bands of the area that can be reached from a pin, or from which the pin can be.
import { byId, fillSegments, inputById } from "./dom.js";
import { RAMP, quantity } from "./format.js";
import { geocode } from "./geocoder.js";
import { showLegend } from "./legend.js";
import { toPosition } from "./map.js";
import { OriginPin } from "./pin.js";
import * as sql from "./sql.js";
import { StartField } from "./start.js";
import { TravelPanel } from "./travel.js";

/** The bands, as shares of the limit, and their colours. */
const SHARES = [1 / 3, 2 / 3, 1];
const COLOURS = [RAMP[0], RAMP[2], RAMP[4]];

export class ReachPanel extends TravelPanel {
  allowsStraightLines = false;
  isSlow = false;
  /** Whether the map may move to show the next answer. */
  mayMove = false;

  /** @param {import("./panel.js").Page} page */
  constructor(page) {
    super(page, "reach", page.state.reach);
    this.form = page.state.reach;
    const centre = () => toPosition(page.map.leaflet.getCenter());
    this.pin = new OriginPin(
      page.map,
      () => this.isShown,
      (origin) => this.startFrom(origin, !this.form.origin),
    );
    this.start = new StartField(
      inputById("reach-origin"),
      (text) => geocode(page.catalog.places, page.catalog.places.at(0), text, centre()),
      (origin) => this.startFrom(origin, true),
      (error) => page.results.showError(error),
    );
    byId("reach-centre").addEventListener("click", () => this.startFrom(centre(), true));
    for (const part of ["network", "limit"]) {
      byId(`reach-${part}`).addEventListener("change", () => (this.mayMove = true));
    }
    fillSegments(
      byId("reach-direction"),
      [
        ["from", "From the pin"],
        ["to", "To the pin"],
      ],
      this.form.isReversed ? "to" : "from",
      (direction) => {
        this.form.isReversed = direction === "to";
        this.update();
      },
    );
  }

  /**
   * @param {number[]} origin
   * @param {boolean} mayMove
   */
  startFrom(origin, mayMove) {
    this.form.origin = sql.coordinates(origin);
    this.mayMove = mayMove;
    this.update();
  }

  leave() {
    super.leave();
    this.pin.show(undefined);
  }

  update() {
    const { origin } = this.form;
    this.pin.show(origin);
    this.start.show(origin);
    this.page.map.prompt(
      origin || !this.network ? "" : "Click the map to place the pin",
      Boolean(this.network),
    );
    super.update();
  }

  question() {
    const { network, unit, limit } = this;
    const { origin, isReversed } = this.form;
    if (!network) return "There is no road network yet. Load an OpenStreetMap extract.";
    if (!origin) return "The areas within reach will be listed here.";
    const bands = SHARES.map(
      (share) =>
        `  SELECT ${Number((limit * share).toPrecision(6))} AS cost, isochrone_area(${sql.literal(network.name)},\n` +
        `    ${sql.point(origin)}, ${this.limitSql(share)}${isReversed ? ", true" : ""}) AS geom`,
    );
    const statement = `WITH bands AS MATERIALIZED (\n${bands.join("\n  UNION ALL\n")})\nSELECT cost, ST_Area(geom) AS area, geom FROM bands`;
    /** @param {import("./api.js").Reply} reply */
    const show = (reply) => {
      const label = (/** @type {number} */ row) => quantity(Number(reply.rows[row][0]), unit);
      const bounds = this.page.results.show(statement, reply, {
        tableColumns: [
          { title: "Within", cell: (_, row) => label(row) },
          {
            title: "Area",
            isNumber: true,
            cell: (cells) => `${quantity(Number(cells[1]) / 1e6, null)} km²`,
          },
        ],
        label,
        pin: () => "",
        fill: (row) => COLOURS[row],
        cutOut: (row) => reply.rows[row - 1]?.[2],
      });
      showLegend({
        title: `${unit === "s" ? "Time" : "Distance"} ${isReversed ? "to" : "from"} the pin`,
        ramp: COLOURS,
        ticks: ["0", ...SHARES.map((_, row) => label(row))],
      });
      if (!this.mayMove || this.searches.isStale) return;
      this.mayMove = false;
      this.page.map.reveal(bounds);
    };
    return { statement, show };
  }
}
