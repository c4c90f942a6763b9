// Connects the search box, the filters, the list of stores and the map.
import { ApiError, latestOnly } from "./api.js";
import { StoreMap } from "./map.js";
import { allStores, nearestStores, products } from "./queries.js";
import { makeSearchBox } from "./search.js";

/** @typedef {import("./queries.js").Store} Store */

const byId = (/** @type {string} */ id) => /** @type {HTMLElement} */ (document.getElementById(id));
const filters = /** @type {HTMLFormElement} */ (byId("filters"));
const template = /** @type {HTMLTemplateElement} */ (byId("store"));
const list = byId("stores");
const newSignal = latestOnly();

/** @type {GeoJSON.Point | undefined} */
let origin;

/** @param {unknown} error */
function showError(error) {
  if (error instanceof DOMException && error.name === "AbortError") return;
  byId("error").textContent =
    error instanceof ApiError ? error.message : `Something went wrong: ${error}`;
}

/** @param {number} seconds */
function formatTime(seconds) {
  const minutes = Math.max(1, Math.round(seconds / 60));
  return minutes < 60 ? `${minutes} min` : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

/** @param {number} metres */
const formatLength = (metres) =>
  metres < 995 ? `${Math.round(metres / 10) * 10} m` : `${(metres / 1000).toFixed(1)} km`;

/**
 * @param {Store} store
 * @param {number} index
 */
function listItem(store, index) {
  const item = /** @type {DocumentFragment} */ (template.content.cloneNode(true));
  const texts = {
    rank: String(index + 1),
    name: store.name,
    address: store.address,
    time: formatTime(store.seconds),
    length: formatLength(store.metres ?? 0),
    stock: store.quantity === null ? null : `${store.quantity} in stock`,
  };
  for (const [name, text] of Object.entries(texts)) {
    /** @type {Element} */ (item.querySelector(`.${name}`)).textContent = text;
  }
  return item;
}

/**
 * @param {GeoJSON.Point} here
 * @param {Store[]} stores
 * @param {string} status
 */
function showStores(here, stores, status) {
  byId("status").textContent = status;
  list.replaceChildren(...stores.map(listItem));
  list.ariaBusy = "false";
  const buttons = list.querySelectorAll("button");
  const choose = (/** @type {number} */ chosen) => {
    buttons.forEach((button, i) => (button.ariaPressed = String(i === chosen)));
    map.showTrip(here, stores, chosen, choose);
  };
  buttons.forEach((button, i) => {
    button.onclick = () => {
      choose(i);
      byId("map").scrollIntoView({ block: "nearest" }); // On a phone it is above the list.
    };
  });
  choose(0);
}

/** @param {GeoJSON.Point} here */
async function findStores(here) {
  origin = here;
  const signal = newSignal();
  const chosen = new FormData(filters);
  const network = String(chosen.get("network"));
  const product = String(chosen.get("product")) || null;
  byId("error").textContent = "";
  list.ariaBusy = "true";
  try {
    const stores = await nearestStores({ here, network, product }, signal);
    const having = product === null ? "" : ` with ${product} in stock`;
    showStores(
      here,
      stores,
      stores.length > 0 ? `The nearest stores${having}` : `No store${having} can be reached.`,
    );
  } catch (error) {
    if (signal.aborted) return;
    showStores(here, [], "");
    showError(error);
  }
}

/**
 * @param {string} label
 * @param {GeoJSON.Point} here
 */
function startFrom(label, here) {
  settleSearch(label);
  findStores(here);
}

function locate() {
  const signal = newSignal(); // A place that is chosen in the meantime prevails.
  byId("status").textContent = "Finding your location…";
  navigator.geolocation.getCurrentPosition(
    ({ coords }) => {
      if (signal.aborted) return;
      startFrom("Your location", {
        type: "Point",
        coordinates: [coords.longitude, coords.latitude],
      });
    },
    () => {
      if (signal.aborted) return;
      byId("status").textContent = "";
      list.ariaBusy = "false";
      showError(new ApiError("Your browser did not share your location. Type an address instead."));
    },
    { timeout: 15000, maximumAge: 60000 },
  );
}

const map = new StoreMap(byId("map"), (here) => startFrom("Point on the map", here), showError);
const settleSearch = makeSearchBox(
  /** @type {HTMLInputElement} */ (byId("origin")),
  byId("suggestions"),
  findStores,
  showError,
);
byId("locate").onclick = locate;
filters.onchange = () => origin && findStores(origin);

allStores()
  .then((stores) => map.showAll(stores.map(({ geom }) => geom)))
  .catch(showError);
products()
  .then((rows) =>
    byId("product").append(...rows.map(({ product }) => new Option(product, product))),
  )
  .catch(showError);
