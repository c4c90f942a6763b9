// The search box: a combobox, with the roles and keys of the WAI-ARIA pattern.
import { ApiError, latestOnly } from "./api.js";
import { placesLike } from "./queries.js";

const TYPING_PAUSE_MS = 150;

/**
 * @param {HTMLInputElement} input
 * @param {HTMLElement} list
 * @param {(place: GeoJSON.Point) => void} onChoose
 * @param {(error: unknown) => void} onError
 * @returns {(text: string) => void} Ends the search, and puts that text in the box.
 */
export function makeSearchBox(input, list, onChoose, onError) {
  const newSignal = latestOnly();
  /** @type {import("./queries.js").Place[]} */
  let places = [];
  let active = 0;
  let timer = 0;

  /** @param {typeof places} found */
  function show(found) {
    places = found;
    list.replaceChildren(
      ...found.map((place, i) => {
        const option = document.createElement("li");
        const detail = document.createElement("small");
        detail.textContent = place.detail;
        option.append(place.name, detail);
        option.id = `suggestion-${i}`;
        option.role = "option";
        option.onclick = () => choose(place);
        return option;
      }),
    );
    list.hidden = found.length === 0;
    input.ariaExpanded = String(!list.hidden);
    activate(0);
  }

  /** @param {number} index */
  function activate(index) {
    active = index;
    [...list.children].forEach((option, i) => (option.ariaSelected = String(i === index)));
    input.setAttribute("aria-activedescendant", list.children[index]?.id ?? "");
  }

  function close() {
    clearTimeout(timer);
    newSignal();
    show([]);
  }

  /** @param {string} text */
  function settle(text) {
    close();
    input.value = text;
  }

  /** @param {import("./queries.js").Place} place */
  function choose(place) {
    settle(place.name);
    onChoose(place.geom);
  }

  async function suggest() {
    const signal = newSignal();
    show(input.value.trim() ? await placesLike(input.value, signal) : []);
  }

  async function submit() {
    clearTimeout(timer);
    if (places.length === 0) await suggest();
    if (places.length > 0) choose(places[active]);
    else if (input.value.trim()) throw new ApiError(`We know no place like “${input.value}”.`);
  }

  input.oninput = () => {
    newSignal();
    places = []; // The list still shows them, but Enter must go by the new text.
    clearTimeout(timer);
    timer = setTimeout(() => suggest().catch(onError), TYPING_PAUSE_MS);
  };
  input.onkeydown = (event) => {
    if (event.key === "Escape") close();
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (!step || places.length === 0) return;
    event.preventDefault();
    activate((active + step + places.length) % places.length);
  };
  input.onfocus = () => input.select();
  // Leaving the box closes the list, but does not abandon a search that Enter has begun.
  input.onblur = () => {
    clearTimeout(timer);
    show([]);
  };
  list.onmousedown = (event) => event.preventDefault(); // The box keeps the focus.
  input.form?.addEventListener("submit", (event) => {
    event.preventDefault();
    submit().catch(onError);
  });
  return settle;
}
