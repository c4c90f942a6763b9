// Loading files that are dropped on the page, or chosen.
import { upload } from "./api.js";
import { button, byId, inputById, make, notify, problem } from "./dom.js";
import { counted } from "./format.js";

/** The layers of an OpenStreetMap file besides its places. */
const OTHER_LAYERS = ["addresses", "streets", "buildings", "boundaries"];

/** @param {string} file */
const isExtract = (file) => /\.(osm|pbf)(\.\w+)?$/i.test(file);

/**
 * The table for a file, named as `vicinity load` does: "Bus stops-2024.csv.gz" gives bus_stops_2024.
 * @param {string} file
 */
function tableFor(file) {
  if (isExtract(file)) return "places";
  return file
    .replace(/(.)\..*/, "$1")
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]/gu, "_")
    .replace(/^(?=\d)/, "_");
}

/**
 * Groups files into uploads. A Shapefile's parts make one, and each other file makes its own.
 * @param {File[]} files
 */
function grouped(files) {
  /** @type {Map<string, File[]>} */
  const groups = new Map();
  for (const file of files) {
    const key = file.name.replace(/\.(shp|shx|dbf|prj|cpg|qix|sbn|sbx|shp\.xml)$/i, ".shp");
    groups.set(key, [...(groups.get(key) ?? []), file]);
  }
  return [...groups];
}

export class Uploader {
  /**
   * @param {() => import("./catalog.js").Catalog} catalog
   * @param {(table?: string) => Promise<void>} onLoaded It gets the table to show, if any.
   */
  constructor(catalog, onLoaded) {
    this.catalog = catalog;
    this.onLoaded = onLoaded;
    this.queue = Promise.resolve();
    this.dismissPrompt = () => {};
    const input = inputById("file");
    byId("choose-file").addEventListener("click", () => input.click());
    input.addEventListener("change", () => {
      this.take(input.files);
      input.value = "";
    });
    document.addEventListener("dragover", (event) => {
      if (!event.dataTransfer?.types.includes("Files")) return;
      event.preventDefault();
      byId("drop").hidden = false;
    });
    document.addEventListener("dragleave", (event) => {
      byId("drop").hidden ||= !event.relatedTarget;
    });
    document.addEventListener("drop", (event) => {
      byId("drop").hidden = true;
      if (!event.dataTransfer?.files.length) return;
      event.preventDefault();
      this.take(event.dataTransfer.files);
    });
  }

  /** @param {FileList | null} files */
  take(files) {
    this.dismissPrompt();
    for (const [name, parts] of grouped(Array.from(files ?? []))) {
      this.queue = this.queue.then(() => this.confirm(name, parts));
    }
  }

  /**
   * Rows are never added to a table that exists without asking, since that is hard to undo.
   * @param {string} name
   * @param {File[]} files
   * @returns {Promise<void>}
   */
  async confirm(name, files) {
    const table = tableFor(name);
    let free = table;
    for (let copy = 2; this.hasTable(free); ++copy) free = `${table}_${copy}`;
    /** @type {string | string[]} A table, or layers. */
    const chosen =
      free === table
        ? table
        : await new Promise((resolve) => {
            notify(
              make("p", {}, `There is a table called ${table} already.`),
              make(
                "div",
                { class: "row" },
                button(`Make ${free}`, () => resolve(free)),
                button("Append", () => resolve(table)),
                button("Cancel", () => resolve("")),
              ),
              ...this.layerChoices(name, resolve),
            );
            byId("notice").querySelector("button")?.focus();
          });
    if (Array.isArray(chosen)) return this.load(name, files, chosen[0], "", chosen);
    return chosen ? this.load(name, files, chosen, "") : notify();
  }

  /** @param {string} name In lower case. */
  hasTable(name) {
    return this.catalog().tables.some((table) => table.name.toLowerCase() === name);
  }

  /**
   * A form that offers those layers of an OpenStreetMap file that have no table yet.
   * @param {string} file
   * @param {(layers: string[]) => void} onChoose
   * @returns {HTMLElement[]} None if there is nothing to offer.
   */
  layerChoices(file, onChoose) {
    const layers = isExtract(file) ? OTHER_LAYERS.filter((layer) => !this.hasTable(layer)) : [];
    if (layers.length === 0) return [];
    const boxes = layers.map(
      (value) => /** @type {HTMLInputElement} */ (make("input", { type: "checkbox", value })),
    );
    const ticked = () => boxes.filter((box) => box.checked).map((box) => box.value);
    const submit = button("Load these layers", () => onChoose(ticked()), { disabled: "" });
    const form = make(
      "fieldset",
      { class: "layers" },
      make("legend", {}, "The file has more layers"),
      ...boxes.map((box) => make("label", { class: "inline" }, box, ` ${box.value}`)),
      submit,
    );
    form.addEventListener("change", () =>
      submit.toggleAttribute("disabled", ticked().length === 0),
    );
    return [form];
  }

  /**
   * @param {string} name
   * @param {File[]} files
   * @param {string} table
   * @param {string} options LOAD's options, written as in SQL: x = 'east', y = 'north'.
   * @param {string[]} layers To load in place of an extract's places. `table` gets the first.
   * @returns {Promise<void>}
   */
  async load(name, files, table, options, layers = []) {
    const form = new FormData();
    if (layers.length > 0) {
      form.append("layer", layers[0]);
      form.append("layers", layers.join(","));
    }
    for (const [, option, quoted, bare] of options.matchAll(/(\w+)\s*=\s*(?:'([^']*)'|([^\s,]+))/g))
      form.append(option, quoted ?? bare);
    for (const file of files) form.append("file", file);
    const controller = new AbortController();
    const line = make("p", {}, `Sending ${name}…`);
    const bar = make("progress", { value: "0", "aria-label": "Progress" });
    notify(
      line,
      bar,
      button("Cancel", () => controller.abort()),
    );
    // The networks are made only once: a second extract gives its places alone.
    const addsNetworks =
      layers.length === 0 &&
      !this.catalog().networks.some((network) => ["walk", "bike", "drive"].includes(network.name));
    try {
      const {
        rows: [[, count]],
        warnings,
      } = await upload(
        table,
        addsNetworks,
        form,
        (share) => {
          bar.setAttribute("value", String(share));
          if (share < 1) return;
          bar.removeAttribute("value");
          line.textContent = `Loading ${name}…`;
        },
        controller.signal,
      );
      // The rows are committed, so a failure here must not offer to load them again.
      const trouble = await this.onLoaded(layers.length > 0 ? undefined : table).then(
        () => [],
        (error) => [problem(error)],
      );
      notify(
        make("p", {}, `Loaded ${counted(Number(count), "row")} into ${table}.`),
        ...layers.slice(1).map((layer) => make("p", {}, `Loaded the table ${layer}.`)),
        ...trouble,
        ...warnings.map((warning) => make("p", {}, warning)),
        ...this.layerChoices(name, (chosen) => {
          notify();
          this.queue = this.queue.then(() => this.load(name, files, chosen[0], options, chosen));
        }),
        button("Dismiss", () => notify()),
      );
    } catch (error) {
      const again = await this.askForOptions(error, options);
      return again === undefined ? notify() : this.load(name, files, table, again, layers);
    }
  }

  /**
   * Shows a load's error, with a field for options, since most such errors name one that would help.
   * @param {unknown} error
   * @param {string} options
   * @returns {Promise<string | undefined>} Nothing if the user gives up.
   */
  askForOptions(error, options) {
    return new Promise((resolve) => {
      const field = /** @type {HTMLInputElement} */ (
        make("input", { value: options, placeholder: "crs = 'EPSG:2056'", "aria-label": "Options" })
      );
      field.addEventListener("keydown", (event) => event.key === "Enter" && resolve(field.value));
      notify(
        problem(error),
        make("p", { class: "field" }, field),
        make(
          "div",
          { class: "row" },
          button("Try again", () => resolve(field.value)),
          button("Dismiss", () => resolve(undefined)),
        ),
      );
      // Dropping another file dismisses this prompt.
      this.dismissPrompt = () => resolve(undefined);
    });
  }
}
