// Loading files that are dropped on the page, or chosen.
import { upload } from "./api.js";
import { button, byId, inputById, make, notify, problem } from "./dom.js";
import { counted } from "./format.js";
import { chooseTarget, layerChoices, uploadUrl } from "./upload_target.js";

/** @typedef {import("./upload_target.js").Target} Target */

/**
 * What an upload has done, in sentences.
 * @param {Target} target
 * @param {import("./api.js").Reply} reply
 */
function describe({ name, isNetwork, replaces, hasNetworks, layers = [] }, { rows }) {
  if (isNetwork) return [`Replaced the network ${name}.`];
  const count = counted(Number(rows[0][1]), "row");
  return [
    replaces ? `Replaced ${name} with ${count}.` : `Loaded ${count} into ${name}.`,
    ...layers.map((layer) => `${replaces ? "Replaced" : "Loaded"} the table ${layer}.`),
    ...(replaces && hasNetworks ? ["Replaced the networks walk, bike and drive."] : []),
  ];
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
    if (!this.catalog().mayWrite) {
      const subject = this.catalog().settings.read_only ? "The server" : "This key";
      return notify(
        problem(new Error(`${subject} is read-only, so no file can be loaded`)),
        button("Dismiss", () => notify()),
      );
    }
    for (const [name, parts] of grouped(Array.from(files ?? []))) {
      this.queue = this.queue.then(async () => {
        const target = await chooseTarget(this.catalog(), name);
        return target ? this.load(name, parts, target, "") : notify();
      });
    }
  }

  /**
   * @param {string} name
   * @param {File[]} files
   * @param {Target} target
   * @param {string} options LOAD's options, written as in SQL: x = 'east', y = 'north'.
   * @returns {Promise<void>}
   */
  async load(name, files, target, options) {
    const form = new FormData();
    for (const [, option, quoted, bare] of options.matchAll(
      /(\w+)\s*=\s*(?:'([^']*)'|([^\s,]+))/g,
    )) {
      // The URL has the key that was first given, and would prevail over the form.
      if (option === "key") target = { ...target, key: quoted ?? bare };
      else form.append(option, quoted ?? bare);
    }
    for (const file of files) form.append("file", file);
    const controller = new AbortController();
    const line = make("p", {}, `Sending ${name}…`);
    const bar = make("progress", { value: "0", "aria-label": "Progress" });
    notify(
      line,
      bar,
      button("Cancel", () => controller.abort()),
    );
    try {
      const reply = await upload(
        uploadUrl(target),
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
      const trouble = await this.onLoaded(
        target.layer || target.isNetwork ? undefined : target.name,
      ).then(
        () => [],
        (error) => [problem(error)],
      );
      notify(
        ...describe(target, reply).map((sentence) => make("p", {}, sentence)),
        ...trouble,
        ...reply.warnings.map((warning) => make("p", {}, warning)),
        ...layerChoices(this.catalog(), name, (chosen) => {
          notify();
          this.queue = this.queue.then(() => this.load(name, files, chosen, options));
        }),
        button("Dismiss", () => notify()),
      );
    } catch (error) {
      const again = await this.askForOptions(error, options);
      return again === undefined ? notify() : this.load(name, files, target, again);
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
