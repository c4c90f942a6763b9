// The box on the map that says what its colours mean.
import { byId, make } from "./dom.js";

/**
 * @param {HTMLElement} element
 * @param {string} property
 * @param {string} value
 */
function styled(element, property, value) {
  element.style.setProperty(property, value);
  return element;
}

/**
 * @param {object} legend
 * @param {string} legend.title
 * @param {string[]} [legend.ramp] Colours, side by side.
 * @param {string[]} [legend.ticks] Labels that are spread evenly under the ramp, from end to end.
 * @param {[label: string, colour: string][]} [legend.keys]
 * @param {string} [legend.note]
 */
export function showLegend({ title, ramp = [], ticks = [], keys = [], note = "" }) {
  const swatches = ramp.map((colour) => styled(make("span"), "background", colour));
  const scale = [
    make("div", { class: "ramp" }, ...swatches),
    make("div", { class: "ends" }, ...ticks.map((tick) => make("span", {}, tick))),
  ];
  byId("legend").replaceChildren(
    make("strong", {}, title),
    ...(ramp.length > 0 ? scale : []),
    ...keys.map(([label, colour]) =>
      styled(make("div", { class: "key" }, label), "--colour", colour),
    ),
    ...(note ? [make("small", {}, note)] : []),
  );
  byId("legend").hidden = false;
}

export function hideLegend() {
  byId("legend").hidden = true;
}
