// Helpers that make and find elements. They never parse HTML, so users' text cannot inject any.

/**
 * @param {string} tag
 * @param {Record<string, string>} [attributes]
 * @param {...(Node | string)} children
 * @returns {HTMLElement}
 */
export function make(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

/**
 * @param {Node | string} label
 * @param {() => void} action
 * @param {Record<string, string>} [attributes]
 */
export function button(label, action, attributes = {}) {
  const element = make("button", attributes, label);
  element.addEventListener("click", action);
  return element;
}

/** @param {string} id */
export function byId(id) {
  const element = document.getElementById(id);
  if (!element) throw new Error(`the page has no ${id}`);
  return element;
}

/** @param {string} id */
export const inputById = (id) => /** @type {HTMLInputElement} */ (byId(id));

/** @param {string} id */
export const selectById = (id) => /** @type {HTMLSelectElement} */ (byId(id));

/**
 * Makes a paragraph with an error's message, and its hint below.
 * @param {unknown} error
 */
export function problem(error) {
  const { message, hint } = /** @type {{message: string, hint?: string}} */ (error);
  const sentence = (/** @type {string} */ text) =>
    text.replace(/^[a-z](?=[a-z]*\s)/, (c) => c.toUpperCase());
  return make("p", { class: "problem" }, sentence(message), make("small", {}, hint ?? ""));
}

/**
 * Shows something above the form, in place of what was there.
 * @param {...(Node | string)} children
 */
export function notify(...children) {
  byId("notice").replaceChildren(...children);
}

/**
 * Fills a fieldset with a segmented control: radio buttons that stand side by side.
 * @param {HTMLElement} fieldset
 * @param {[value: string, label: string][]} choices
 * @param {string} chosen
 * @param {(value: string) => void} onChange
 */
export function fillSegments(fieldset, choices, chosen, onChange) {
  const labels = choices.map(([value, label]) => {
    const radio = make("input", { type: "radio", name: fieldset.id, value });
    radio.toggleAttribute("checked", value === chosen);
    radio.addEventListener("change", () => onChange(value));
    return make("label", {}, radio, label);
  });
  fieldset.querySelector("div")?.remove();
  fieldset.append(make("div", { class: "segments" }, ...labels));
}

/**
 * A number field's value, kept within its bounds.
 * @param {HTMLInputElement} input
 */
export function boundedValue(input) {
  const value = Math.min(
    Math.max(Number(input.value) || 0, Number(input.min)),
    Number(input.max || Infinity),
  );
  return input.step === "any" ? value : Math.round(value);
}
