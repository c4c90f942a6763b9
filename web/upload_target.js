// Where an uploaded file goes. If its name is taken, the user is asked.
import { hasAll } from "./catalog.js";
import { button, byId, make, notify } from "./dom.js";

/**
 * @typedef {import("./catalog.js").Catalog} Catalog
 * @typedef {object} Target
 * @property {string} name Of a table, or of a network.
 * @property {boolean} [isNetwork]
 * @property {boolean} [replaces] Otherwise the rows are appended.
 * @property {string} [key] The columns by which a replaced row keeps its id, with commas between.
 * @property {boolean} [hasNetworks] An extract also gives the networks walk, bike and drive.
 * @property {string} [layer] The layer of an extract that the table gets, if not its places.
 * @property {string[]} [layers] Further layers, each for the table of its name.
 */

/** The layers of an OpenStreetMap file besides its places. */
const OTHER_LAYERS = ["addresses", "streets", "buildings", "boundaries"];

const EXTRACT_NETWORKS = ["walk", "bike", "drive"];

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
 * @template {{name: string}} Named
 * @param {Named[]} list
 * @param {string} name In lower case.
 */
const named = (list, name) => list.find((one) => one.name.toLowerCase() === name);

/** @param {Catalog} catalog */
const hasExtractNetworks = ({ networks }) => EXTRACT_NETWORKS.some((name) => named(networks, name));

/**
 * @param {string} label
 * @param {boolean} isChecked
 */
function checkbox(label, isChecked) {
  const box = /** @type {HTMLInputElement} */ (make("input", { type: "checkbox", value: label }));
  box.checked = isChecked;
  return { box, element: make("label", { class: "inline" }, box, ` ${label}`) };
}

/** @param {ReturnType<typeof checkbox>[]} choices */
const ticked = (choices) => choices.filter(({ box }) => box.checked).map(({ box }) => box.value);

/**
 * A form that offers those layers of an OpenStreetMap file that have no table yet.
 * @param {Catalog} catalog
 * @param {string} file
 * @param {(target: Target) => void} onChoose
 * @returns {HTMLElement[]} None if there is nothing to offer.
 */
export function layerChoices({ tables, mayManage }, file, onChoose) {
  const choices = OTHER_LAYERS.filter((layer) => !named(tables, layer)).map((layer) =>
    checkbox(layer, false),
  );
  if (!isExtract(file) || !mayManage || choices.length === 0) return [];
  const submit = button(
    "Load these layers",
    () => {
      const [layer, ...layers] = ticked(choices);
      onChoose({ name: layer, layer, layers });
    },
    { disabled: "" },
  );
  const form = make(
    "fieldset",
    { class: "layers" },
    make("legend", {}, "The file has more layers"),
    ...choices.map(({ element }) => element),
    submit,
  );
  form.addEventListener("change", () =>
    submit.toggleAttribute("disabled", ticked(choices).length === 0),
  );
  return [form];
}

/**
 * Asks what else an extract is to replace, or by which columns another file's rows keep their ids.
 * @param {Catalog} catalog
 * @param {string} file
 * @param {string} name
 * @param {(target?: Target) => void} onChoose
 */
function askHowToReplace(catalog, file, name, onChoose) {
  const layers = OTHER_LAYERS.filter((layer) =>
    hasAll(named(catalog.tables, layer)?.columns ?? [], "osm_id"),
  ).map((layer) => checkbox(layer, true));
  const networks =
    catalog.mayManage && hasExtractNetworks(catalog)
      ? [checkbox("the networks walk, bike and drive", true)]
      : [];
  const others = [...layers, ...networks].map(({ element }) => element);
  const key = /** @type {HTMLInputElement} */ (make("input", { placeholder: "code, country" }));
  const replace = () =>
    onChoose(
      isExtract(file)
        ? { name, replaces: true, layers: ticked(layers), hasNetworks: ticked(networks).length > 0 }
        : { name, replaces: true, key: key.value.trim() },
    );
  key.addEventListener("keydown", (event) => event.key === "Enter" && replace());
  notify(
    make("p", {}, `The rows of ${name} will be those of ${file}. Any others are deleted.`),
    !isExtract(file)
      ? make(
          "label",
          { class: "field" },
          "A row keeps its id if these columns match (optional)",
          key,
        )
      : others.length > 0
        ? make("fieldset", { class: "replaced" }, make("legend", {}, "Also replace"), ...others)
        : "",
    make(
      "div",
      { class: "row" },
      button(`Replace ${name}`, replace, { class: "primary" }),
      button("Cancel", () => onChoose()),
    ),
  );
  /** @type {HTMLElement | null} */ (byId("notice").querySelector("input, button"))?.focus();
}

/**
 * Nothing that exists is changed without asking, since that is hard to undo.
 * @param {Catalog} catalog
 * @param {string} file
 * @returns {Promise<Target | undefined>} Nothing if the user cancels.
 */
export async function chooseTarget(catalog, file) {
  const name = tableFor(file);
  const table = named(catalog.tables, name);
  const network = catalog.mayManage ? named(catalog.networks, name) : undefined;
  // The networks are made only once: a second extract gives its places alone.
  const hasNetworks = catalog.mayManage && !hasExtractNetworks(catalog);
  if (!table && !network) return { name, hasNetworks };
  let free = name;
  for (let copy = 2; named(catalog.tables, free); ++copy) free = `${name}_${copy}`;
  const kinds = [table && "a table", network && "a network"].filter(Boolean).join(" and ");
  return new Promise((resolve) => {
    const choices = [
      catalog.mayManage &&
        button(`Make ${table ? "" : "the table "}${free}`, () =>
          resolve({ name: free, hasNetworks }),
        ),
      table && button("Append", () => resolve({ name, hasNetworks })),
      table && button("Replace…", () => askHowToReplace(catalog, file, name, resolve)),
      network &&
        button("Replace the network", () => resolve({ name, isNetwork: true, replaces: true })),
      button("Cancel", () => resolve(undefined)),
    ];
    notify(
      make("p", {}, `There is ${kinds} called ${name} already.`),
      make("div", { class: "row choices" }, ...choices.flatMap((choice) => choice || [])),
      ...layerChoices(catalog, file, resolve),
    );
    byId("notice").querySelector("button")?.focus();
  });
}

/**
 * The upload route for a target, with its URL parameters.
 * @param {Target} target
 */
export function uploadUrl({ name, isNetwork, replaces, key, hasNetworks, layer, layers = [] }) {
  const parameters = Object.entries({
    mode: replaces && "replace",
    key,
    networks: hasNetworks,
    layer,
    layers: layers.join(","),
  }).flatMap(([option, value]) => (value ? [[option, String(value)]] : []));
  const path = encodeURIComponent(name);
  return `v1/${isNetwork ? `networks/${path}` : `tables/${path}/rows`}?${new URLSearchParams(parameters)}`;
}
