// The SQL tab: the editor, its history and examples, and the list of tables.
import { ApiError, execute, read } from "./api.js";
import { button, byId, make, problem, selectById } from "./dom.js";
import { makeExamples } from "./examples.js";
import { counted } from "./format.js";
import { coloured } from "./panel.js";
import * as sql from "./sql.js";

const HISTORY_SIZE = 50;

/** @returns {string[]} Newest first. */
function readHistory() {
  try {
    return JSON.parse(localStorage.getItem("history") ?? "[]").map(String);
  } catch {
    return [];
  }
}

/**
 * Converts an error's line and column, which count code points from 1, to an offset in the string.
 * @param {string} text
 * @param {number} line
 * @param {number} column
 */
function offsetOf(text, line, column) {
  const lines = text.split("\n");
  const before = Array.from(lines[line - 1] ?? "")
    .slice(0, column - 1)
    .join("");
  return [...lines.slice(0, line - 1), before].join("\n").length;
}

export class EditorPanel {
  /** @param {import("./panel.js").Page} page */
  constructor(page) {
    this.page = page;
    this.area = /** @type {HTMLTextAreaElement} */ (byId("editor"));
    this.runLabel = Array.from(byId("run").childNodes);
    /** The statement that is running. @type {AbortController | undefined} */
    this.controller = undefined;
    /** @type {import("./catalog.js").Catalog | undefined} */
    this.listed = undefined;
    this.isShown = false;
    this.recalled = -1;
    this.area.value = page.state.sql;
    this.area.addEventListener("input", () => this.changed());
    this.area.addEventListener("scroll", () => {
      byId("backdrop").scrollTop = this.area.scrollTop;
    });
    this.area.addEventListener("keydown", (event) => this.onKeyDown(event));
    byId("run").addEventListener("click", () =>
      this.controller ? this.controller.abort() : this.run(execute, true),
    );
    for (const menu of [selectById("examples"), selectById("history")]) {
      menu.addEventListener("change", () => {
        this.replaceText(menu.value);
        menu.selectedIndex = 0;
      });
    }
    this.listHistory();
  }

  /** @param {boolean} keepsView */
  enter(keepsView) {
    const { catalog, map, results } = this.page;
    map.showRoads(catalog.roads.at(0)?.name);
    if (this.listed !== catalog) this.listCatalog((this.listed = catalog));
    if (this.isShown) return;
    this.isShown = true;
    this.changed();
    results.showNothing("Run a statement, and its rows will be listed here.");
    // The text may have come from a link, so it is run only if it does not write.
    if (this.area.value.trim()) this.run(read, !keepsView);
  }

  leave() {
    this.isShown = false;
    this.controller?.abort();
  }

  /** @param {string} text */
  replaceText(text) {
    this.area.value = text;
    this.area.focus();
    this.changed();
  }

  /** @param {number} [errorOffset] The offset of an error. */
  changed(errorOffset) {
    // The backdrop shows the text in colour behind the editor. The added line keeps its height equal
    // to the editor's when the text ends with a newline.
    byId("backdrop").replaceChildren(...coloured(this.area.value, errorOffset), "\n ");
    byId("backdrop").scrollTop = this.area.scrollTop;
    byId("editor-error").replaceChildren();
    this.page.state.sql = this.area.value;
    this.page.save();
  }

  /** @param {KeyboardEvent} event */
  onKeyDown(event) {
    if (!event.ctrlKey && !event.metaKey) return;
    const step = event.ctrlKey ? { ArrowUp: 1, ArrowDown: -1 }[event.key] : undefined;
    const entry = readHistory()[this.recalled + (step ?? 0)];
    if (event.key === "Enter") {
      this.run(execute, true);
    } else if (step && entry !== undefined) {
      this.recalled += step;
      this.replaceText(entry);
    } else {
      return;
    }
    event.preventDefault();
  }

  /**
   * @param {(sql: string, signal: AbortSignal) => Promise<import("./api.js").Reply>} send
   * @param {boolean} mayMove Whether the map may move to show the answer.
   */
  async run(send, mayMove) {
    const { results, map } = this.page;
    const text = this.area.value;
    if (this.controller || !text.trim()) return;
    const { signal } = (this.controller = new AbortController());
    byId("run").replaceChildren("Cancel");
    this.changed();
    if (send === execute) this.remember(text);
    results.showBusy();
    try {
      const bounds = results.show(text, await send(text, signal));
      if (mayMove) map.reveal(bounds);
      if (send === execute) this.page.overlays.refresh();
      if (/\b(create|drop|alter|load|refresh)\b/i.test(text) && send === execute)
        await this.page.reload().catch((error) => byId("editor-error").append(problem(error)));
    } catch (error) {
      if (this.isShown) this.showFailure(text, signal.aborted ? undefined : error, send === read);
    }
    this.controller = undefined;
    byId("run").replaceChildren(...this.runLabel);
  }

  /**
   * @param {string} text
   * @param {unknown} error Nothing if it was cancelled.
   * @param {boolean} ranByItself Whether it ran because the tab was opened, not because of Run.
   */
  showFailure(text, error, ranByItself) {
    const { results } = this.page;
    if (!error) return results.showNothing("The statement was cancelled.");
    const isForbidden = error instanceof ApiError && error.code === "forbidden";
    if (ranByItself && isForbidden && this.page.catalog.mayWrite) {
      return results.showNothing(
        "This SQL changes the database, so it waits for you to press Run.",
      );
    }
    results.showNothing("The statement failed, and changed nothing.");
    if (error instanceof ApiError && error.line && error.column && text === this.area.value) {
      const errorOffset = offsetOf(text, error.line, error.column);
      this.changed(errorOffset);
      this.area.setSelectionRange(errorOffset, errorOffset);
      this.area.scrollTop =
        (byId("backdrop").querySelector("mark")?.offsetTop ?? 0) - this.area.clientHeight / 2;
    }
    if (error instanceof ApiError && error.code === "unavailable")
      results.showNothing("There is no answer.");
    byId("editor-error").replaceChildren(problem(error));
  }

  /** @param {string} text */
  remember(text) {
    this.recalled = 0;
    try {
      localStorage.setItem(
        "history",
        JSON.stringify(
          [text, ...readHistory().filter((entry) => entry !== text)].slice(0, HISTORY_SIZE),
        ),
      );
    } catch {
      // localStorage is full or disabled. The statement still runs.
    }
    this.listHistory();
  }

  listHistory() {
    const entries = readHistory().map(
      (text) => new Option(text.replace(/\s+/g, " ").slice(0, 80), text),
    );
    selectById("history").replaceChildren(new Option("History", ""), ...entries);
    selectById("history").disabled = entries.length === 0;
  }

  /** @param {import("./catalog.js").Catalog} catalog */
  async listCatalog(catalog) {
    /** @type {(name: string, note: string) => HTMLElement} */
    const entry = (name, note) => {
      const element = button(
        make("span", {}, name),
        () => {
          this.area.setRangeText(
            sql.name(name),
            this.area.selectionStart,
            this.area.selectionEnd,
            "end",
          );
          this.area.focus();
          this.changed();
        },
        { title: `Insert ${name}` },
      );
      element.append(make("small", {}, note));
      return element;
    };
    const orNone = (/** @type {HTMLElement[]} */ items) =>
      items.length > 0 ? items : [make("small", {}, "None yet")];
    byId("schema").replaceChildren(
      make(
        "h2",
        {},
        "Tables",
        make("small", {}, catalog.tables.some(({ drawn }) => drawn) ? "On the map" : ""),
      ),
      ...orNone(
        catalog.tables.map((table) =>
          make(
            "div",
            { class: "table" },
            ...(table.drawn ? [this.page.overlays.checkbox(table)] : []),
            make(
              "details",
              table === catalog.places[0] ? { open: "" } : {},
              make(
                "summary",
                { title: table.name },
                table.name,
                make("small", {}, table.kind === "table" ? "" : ` ${table.kind}`),
              ),
              ...table.columns.map((column) => entry(column.name, column.type.toLowerCase())),
            ),
          ),
        ),
      ),
      make("h2", {}, "Networks"),
      ...orNone(catalog.networks.map(({ name, edges }) => entry(name, counted(edges, "edge")))),
    );
    selectById("examples").replaceChildren(new Option("Examples…", ""));
    const examples = await makeExamples(catalog);
    if (this.listed === catalog)
      selectById("examples").replaceChildren(
        new Option("Examples", ""),
        ...examples.map(([title, text]) => new Option(title, text)),
      );
  }
}
