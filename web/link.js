// The page's state lives after the # of its URL, so a link, or a reload, brings the view back.
// Anyone can write a link. So what is read from one is checked, and its SQL may only read.

/**
 * @typedef {{table: string, keywords: string[], weight: number}} Criterion
 * @typedef {ReturnType<typeof readState>} State
 */

/**
 * @param {unknown} value
 * @returns {Record<string, unknown>}
 */
const record = (value) => Object(value);

/** @param {unknown} value */
const list = (value) => /** @type {unknown[]} */ (Array.isArray(value) ? value : []);

/** @param {unknown} value */
const text = (value) => (typeof value === "string" ? value : undefined);

/** @param {unknown} value */
const texts = (value) => list(value).map(String).slice(0, 64);

/**
 * @param {unknown} value
 * @param {number} low
 * @param {number} high
 */
const number = (value, low, high) =>
  typeof value === "number" && value >= low && value <= high ? value : undefined;

/**
 * Returns [longitude, latitude], or nothing if the value is not a valid position.
 * @param {unknown} value
 */
export function position(value) {
  const [x, y] = [number(list(value)[0], -180, 180), number(list(value)[1], -90, 90)];
  return x === undefined || y === undefined ? undefined : [x, y];
}

/** @param {Record<string, unknown>} form */
const travel = (form) => ({
  network: text(form.network),
  minutes: number(form.minutes, 0.01, 1e4) ?? 15,
  kilometres: number(form.kilometres, 0.01, 1e4) ?? 1.5,
});

export function readState() {
  let saved = record({});
  try {
    saved = record(JSON.parse(decodeURIComponent(location.hash.slice(1))));
  } catch {
    // No link, or a broken one.
  }
  const places = record(saved.places);
  const needs = record(saved.location);
  const matches = record(saved.matches);
  const [reach, access, sites] = [saved.reach, saved.access, saved.sites].map(record);
  return {
    tab: text(saved.tab),
    centre: position(saved.centre),
    zoom: number(saved.zoom, 0, 22),
    sql: text(saved.sql) ?? "",
    overlays: texts(saved.overlays),
    places: {
      table: text(places.table),
      network: text(places.network),
      origin: position(places.origin),
      keywords: texts(places.keywords),
      balance: Math.round(number(places.balance, 0, 8) ?? 4),
      count: Math.round(number(places.count, 1, 100) ?? 10),
    },
    reach: {
      ...travel(reach),
      origin: position(reach.origin),
      isReversed: reach.isReversed === true,
    },
    access: {
      ...travel(access),
      table: text(access.table),
      keywords: texts(access.keywords),
      counts: access.counts === true,
    },
    sites: {
      ...travel(sites),
      count: Math.round(number(sites.count, 1, 50) ?? 3),
      serving: text(sites.serving),
      weight: text(sites.weight) ?? "",
      among: text(sites.among),
      amongKeywords: texts(sites.amongKeywords),
      besides: text(sites.besides),
      besidesKeywords: texts(sites.besidesKeywords),
      covers: sites.covers === true,
    },
    matches: {
      table: text(matches.table),
      text: text(matches.text) ?? "",
      about: list(matches.about)
        .slice(0, 8)
        .map((detail) => [0, 1].map((part) => text(list(detail)[part]) ?? "")),
      around: position(matches.around),
    },
    location: {
      /** @type {Criterion[]} */
      criteria: list(needs.criteria)
        .slice(0, 8)
        .map(record)
        .map((criterion) => ({
          table: text(criterion.table) ?? "",
          keywords: texts(criterion.keywords),
          weight: number(criterion.weight, 1, 10) ?? 1,
        })),
      network: text(needs.network) ?? "",
      region: list(needs.region).flatMap((corner) =>
        position(corner) ? [/** @type {number[]} */ (corner)] : [],
      ),
      count: Math.round(number(needs.count, 1, 20) ?? 3),
      apart: number(needs.apart, 1, 2e7),
    },
  };
}

/** @param {State} state */
export function linkTo(state) {
  return new URL(`#${encodeURIComponent(JSON.stringify(state))}`, location.href).href;
}

let pending = 0;

/**
 * Writes the state into the URL. It is debounced, since browsers limit the rate of replaceState.
 * @param {State} state
 */
export function saveState(state) {
  clearTimeout(pending);
  pending = setTimeout(() => history.replaceState(null, "", linkTo(state)), 150);
}
