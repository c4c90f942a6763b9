// "Search": fuzzy search with FIND MATCHES, by text, by approximate column values, and by distance.
import { read } from "./api.js";
import { button, byId, inputById, make, selectById } from "./dom.js";
import { placeName } from "./format.js";
import { toPosition } from "./map.js";
import { labelSql, SearchRunner, showSql } from "./panel.js";
import * as sql from "./sql.js";

const COUNT = 20;

export class MatchesPanel {
  /** @param {import("./panel.js").Page} page */
  constructor(page) {
    this.page = page;
    this.form = page.state.matches;
    this.isShown = false;
    this.searches = new SearchRunner(() => this.isShown && this.search());
    const [text, near] = [inputById("matches-text"), inputById("matches-near")];
    text.value = this.form.text;
    near.checked = Boolean(this.form.around);
    text.addEventListener("input", () => {
      this.form.text = text.value;
      this.update();
    });
    near.addEventListener("change", () => {
      const centre = sql.coordinates(toPosition(page.map.leaflet.getCenter()));
      this.form.around = near.checked ? centre : undefined;
      this.update();
    });
    selectById("matches-table").addEventListener("change", () => {
      Object.assign(this.form, { table: selectById("matches-table").value, about: [] });
      this.enter();
    });
    byId("add-detail").addEventListener("click", () => {
      const unused = this.columns.filter((name) => !this.form.about.some(([own]) => own === name));
      this.form.about.push([unused.includes("category") ? "category" : unused[0], ""]);
      this.listDetails();
      byId("matches-about").lastElementChild?.querySelector("input")?.focus();
    });
  }

  get table() {
    const { places } = this.page.catalog;
    return places.find(({ name }) => name === this.form.table) ?? places.at(0);
  }

  get columns() {
    const columns = this.table?.columns ?? [];
    return columns.filter(({ type }) => !type.startsWith("GEOMETRY")).map(({ name }) => name);
  }

  enter() {
    const { catalog, map } = this.page;
    this.isShown = true;
    selectById("matches-table").replaceChildren(
      ...catalog.places.map(({ name }) => new Option(name, name, false, name === this.table?.name)),
    );
    map.showRoads(catalog.roads.at(0)?.name);
    this.form.about = this.form.about.filter(([column]) => this.columns.includes(column));
    this.listDetails();
    this.update();
  }

  leave() {
    this.isShown = false;
  }

  listDetails() {
    const rows = this.form.about.map((detail) => {
      const column = /** @type {HTMLSelectElement} */ (make("select", { "aria-label": "Column" }));
      column.append(
        ...this.columns.map((name) => new Option(name, name, false, name === detail[0])),
      );
      const value = /** @type {HTMLInputElement} */ (
        make("input", { value: detail[1], "aria-label": "Is about", placeholder: "is about…" })
      );
      for (const field of [column, value])
        field.addEventListener("change", () => {
          detail.splice(0, 2, column.value, value.value);
          this.update();
        });
      const remove = () => {
        this.form.about = this.form.about.filter((other) => other !== detail);
        this.listDetails();
        this.update();
      };
      return make(
        "div",
        { class: "row" },
        column,
        value,
        button("×", remove, { "aria-label": "Remove" }),
      );
    });
    byId("matches-about").replaceChildren(...rows);
    byId("add-detail").hidden = rows.length >= Math.min(this.columns.length, 8);
  }

  update() {
    this.page.save();
    this.searches.request();
  }

  /**
   * The statement, and the names of the conditions whose scores and relaxations follow its first
   * three columns. The statement is empty if nothing has been asked.
   * @param {import("./catalog.js").Table} table
   * @returns {[string, string[]]}
   */
  statement(table) {
    const { text, around } = this.form;
    const about = [
      ...new Map(this.form.about.filter(([, value]) => value.trim()).map(([a, b]) => [a, b])),
    ];
    const conditions = [...(text.trim() ? ["text"] : []), ...about.map(([column]) => column)];
    if (conditions.length === 0) return ["", []];
    const parts = conditions.flatMap((name) => [`${name}_score`, `${name}_relaxation`]);
    const computed = ["score", ...parts, ...(around ? ["distance_score", "distance"] : [])];
    const column = (/** @type {string} */ name) =>
      `m.${sql.name(computed.includes(name.toLowerCase()) ? `${table.name}_${name}` : name)}`;
    const wanted = about.map(([name, value]) => `${sql.name(name)} = ${sql.literal(value)}`);
    const clauses = [
      `FIND ${COUNT} MATCHES IN ${sql.name(table.name)}`,
      text.trim() ? `FOR ${sql.literal(text)}` : "",
      wanted.length > 0 ? `ABOUT ${wanted.join(", ")}` : "",
      around ? `AROUND ${sql.point(around)}` : "",
    ];
    const lines = [
      `SELECT ${labelSql(table, column)} AS name,`,
      `  ST_PointOnSurface(${column(table.geometry ?? "")}) AS geom, m.score,`,
      `  ${parts.map((name) => `m.${sql.name(name)}`).join(", ")}`,
      `FROM (${clauses.filter(Boolean).join("\n  ")}) m`,
      "WHERE m.score > 0",
    ];
    return [lines.join("\n"), conditions];
  }

  async search() {
    const { results, map } = this.page;
    const [statement, conditions] = this.table ? this.statement(this.table) : ["", []];
    showSql(byId("matches-sql"), statement, this.page);
    if (!statement) return results.showNothing("The best matches will be listed here.");
    results.showBusy();
    try {
      const reply = await read(statement);
      if (!this.isShown) return;
      const label = (/** @type {number} */ row) => placeName(reply.rows[row][0]);
      const chip = (/** @type {import("./api.js").Cell[]} */ cells, /** @type {number} */ i) =>
        cells[4 + 2 * i] === null
          ? make("span", { class: "chip missed", title: "Not matched" }, `✗ ${conditions[i]}`)
          : make(
              "span",
              { class: "chip", title: `${conditions[i]}: ${Number(cells[3 + 2 * i]).toFixed(2)}` },
              `${conditions[i] === "text" ? "" : `${conditions[i]}: `}${cells[4 + 2 * i]}`,
            );
      /** @type {import("./results.js").TableColumn[]} */
      const tableColumns = [
        { title: "#", isNumber: true, cell: (_, row) => String(row + 1) },
        { title: "Place", cell: (_, row) => label(row) },
        { title: "Score", isNumber: true, cell: (cells) => Number(cells[2]).toFixed(2) },
        {
          title: "Matched",
          cell: (cells) => make("span", {}, ...conditions.map((_, i) => chip(cells, i))),
        },
      ];
      const pin = (/** @type {number} */ row) =>
        reply.rows[row].slice(3).includes(null) ? "partial" : "";
      const bounds = results.show(statement, reply, {
        tableColumns,
        label,
        pin,
        empty: "Nothing comes close.",
      });
      if (!this.searches.isStale) map.reveal(bounds);
      byId("results").setAttribute("aria-busy", String(this.searches.isStale));
    } catch (error) {
      if (this.isShown) results.showError(error);
    }
  }
}
