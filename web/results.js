// Shows a result as a table under the map. Selecting a row selects its shapes, and the reverse.
import { MAX_ROWS, readAs } from "./api.js";
import { labelColumn } from "./catalog.js";
import { button, byId, make, problem } from "./dom.js";
import { cellText, counted } from "./format.js";
import { Shapes } from "./shapes.js";
import { lastStatement } from "./sql.js";

/**
 * @typedef {import("./api.js").Reply} Reply
 * @typedef {import("./api.js").Cell} Cell
 * @typedef {{title: string, isNumber?: boolean, cell: (cells: Cell[], row: number) => Node | string}} TableColumn
 * @typedef {Partial<import("./shapes.js").Drawing> & {tableColumns?: TableColumn[], empty?: string}} Presentation
 */

const ROWS_PER_PAGE = 200;

/**
 * @param {Reply} reply
 * @returns {TableColumn[]}
 */
function tableColumnsOf({ columns }) {
  return columns.map(({ name, type }, column) => ({
    title: name,
    isNumber: type === "integer" || type === "real",
    cell: (cells) =>
      cells[column] === null ? make("span", { class: "null" }, "NULL") : cellText(cells[column]),
  }));
}

export class Results {
  /** @param {import("./map.js").MapView} map */
  constructor(map) {
    this.map = map;
    this.sql = "";
    this.body = make("tbody");
    /** @type {Shapes | undefined} */
    this.shapes = undefined;
    /** @type {number | undefined} */
    this.chosen = undefined;
    /** Renders more pages of the table, until it has that row. @type {(row: number) => void} */
    this.listUpTo = () => {};
    for (const format of ["csv", "geojson"])
      byId(`download-${format}`).addEventListener("click", () => this.download(format));
  }

  /** Marks the result as loading. The previous one stays visible until the new one comes. */
  showBusy() {
    byId("results").setAttribute("aria-busy", "true");
    if (!this.shapes) byId("summary").textContent = "Running…";
  }

  /** @param {string} text */
  showNothing(text) {
    this.reset("", make("p", { class: "empty" }, text));
  }

  /** @param {unknown} error */
  showError(error) {
    this.reset("No answer", problem(error));
  }

  /**
   * @param {string} summary
   * @param {...Node} content
   */
  reset(summary, ...content) {
    this.shapes?.all.remove();
    this.shapes = this.chosen = undefined;
    byId("results").setAttribute("aria-busy", "false");
    byId("download-csv").hidden = byId("download-geojson").hidden = true;
    byId("summary").textContent = summary;
    byId("rows").replaceChildren(...content);
  }

  /**
   * @param {string} sql
   * @param {Reply} reply
   * @param {Presentation} [presentation]
   * @returns {L.LatLngBounds} The bounds of the shapes that it drew.
   */
  show(sql, reply, presentation = {}) {
    const { columns, rows, stats } = reply;
    const isCut = rows.length === MAX_ROWS && reply.warnings.at(-1)?.includes("was cut");
    const count =
      columns.length === 0
        ? `Done, ${counted(stats.changes, "row")} changed`
        : `${isCut ? "The first " : ""}${counted(rows.length, "row")}`;
    const time = stats.elapsed_ms.toLocaleString("en", { maximumSignificantDigits: 2 });
    this.reset(`${count} in ${time} ms`);
    this.sql = lastStatement(sql);

    const named = columns.findIndex(({ name }) => name === labelColumn(columns));
    const label = (/** @type {number} */ row) => cellText(rows[row][named] ?? `Row ${row + 1}`);
    this.shapes = new Shapes(this.map.leaflet, reply, { label, ...presentation }, (row) =>
      this.choose(row, false),
    );
    const warnings = reply.warnings.slice(0, isCut ? -1 : undefined);
    if (this.shapes.undrawn > 0)
      warnings.push(
        `${counted(this.shapes.undrawn, "shape")} not drawn: empty, or not in longitude and latitude`,
      );
    byId("rows").append(...warnings.map((warning) => make("p", { class: "warning" }, warning)));
    if (rows.length > 0) this.list(rows, presentation.tableColumns ?? tableColumnsOf(reply));
    else if (columns.length > 0)
      byId("rows").append(make("p", { class: "empty" }, presentation.empty ?? "No rows."));

    // A download runs the statement again, so it is not offered for one that writes.
    byId("download-csv").hidden =
      rows.length === 0 || /\b(returning|load)\b/i.test(this.sql.replace(/'[^']*'/g, ""));
    const bounds = this.shapes.all.getBounds();
    byId("download-geojson").hidden = byId("download-csv").hidden || !bounds.isValid();
    return bounds;
  }

  /**
   * @param {Cell[][]} rows
   * @param {TableColumn[]} tableColumns
   */
  list(rows, tableColumns) {
    const body = (this.body = make("tbody"));
    const kind = (/** @type {TableColumn} */ column) => ({
      class: column.isNumber ? "number" : "",
    });
    const more = button("Show more", () => this.listUpTo(body.children.length));
    this.listUpTo = (last) => {
      const end = Math.min(rows.length, last + ROWS_PER_PAGE - (last % ROWS_PER_PAGE));
      for (let row = body.children.length; row < end; ++row) {
        const cells = tableColumns.map((column) => {
          const content = column.cell(rows[row], row);
          return make(
            "td",
            typeof content === "string" && content.length > 40 ? { title: content } : kind(column),
            content,
          );
        });
        const line = body.appendChild(make("tr", { tabindex: row === 0 ? "0" : "-1" }, ...cells));
        line.addEventListener("click", () => this.choose(row, true));
        line.addEventListener("keydown", (event) => {
          const step = { ArrowDown: 1, ArrowUp: -1, Enter: 0, " ": 0 }[event.key];
          if (step === undefined || !rows[row + step]) return;
          event.preventDefault();
          this.choose(row + step, true);
        });
      }
      more.hidden = body.children.length === rows.length;
    };
    this.listUpTo(0);
    const head = make(
      "tr",
      {},
      ...tableColumns.map((column) => make("th", { scope: "col", ...kind(column) }, column.title)),
    );
    byId("rows").append(make("table", { role: "grid" }, make("thead", {}, head), body), more);
    byId("rows").scrollTop = 0;
  }

  /**
   * @param {number} row
   * @param {boolean} isFromTable
   */
  choose(row, isFromTable) {
    this.listUpTo(row);
    const [before, line] = [this.chosen ?? 0, row].map(
      (place) => /** @type {HTMLElement} */ (this.body.children[place]),
    );
    this.shapes?.mark(this.chosen ?? 0, false);
    before.removeAttribute("aria-selected");
    before.tabIndex = -1;
    this.chosen = row;
    this.shapes?.mark(row, true);
    line.setAttribute("aria-selected", "true");
    line.tabIndex = 0;
    if (!isFromTable) return line.scrollIntoView({ block: "nearest" });
    line.focus();
    const bounds = this.shapes?.groups[row].getBounds();
    if (bounds?.isValid() && !this.map.leaflet.getBounds().pad(-0.05).contains(bounds.getCenter()))
      this.map.leaflet.panTo(bounds.getCenter());
  }

  /** @param {string} format */
  async download(format) {
    try {
      const url = URL.createObjectURL(await readAs(this.sql, format));
      make("a", { href: url, download: `vicinity.${format}` }).click();
      setTimeout(() => URL.revokeObjectURL(url), 60000);
    } catch (error) {
      byId("rows").prepend(problem(error));
    }
  }
}
