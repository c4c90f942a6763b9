// The field that says where a search starts: an address, a name, or coordinates.
import { position } from "./link.js";
import { SearchRunner } from "./panel.js";
import * as sql from "./sql.js";
import { SuggestionList } from "./suggestions.js";

/** @typedef {import("./geocoder.js").Spot} Spot */

/**
 * @param {string} text
 * @returns {number[] | undefined} Nothing unless the text is two numbers.
 */
function numberPair(text) {
  const numbers = text
    .trim()
    .split(/[\s,;]+/)
    .map((part) => (part ? Number(part) : NaN));
  return numbers.length === 2 && !numbers.some(Number.isNaN) ? numbers : undefined;
}

export class StartField {
  /** The spot that was chosen last. @type {Spot | undefined} */
  chosen;

  /**
   * @param {HTMLInputElement} input
   * @param {(text: string) => Promise<Spot[]>} lookUp
   * @param {(origin: number[]) => void} onChoose
   * @param {(error: unknown) => void} onError
   */
  constructor(input, lookUp, onChoose, onError) {
    this.input = input;
    this.lookUp = lookUp;
    this.onChoose = onChoose;
    this.onError = onError;
    /** @type {SuggestionList<Spot>} */
    this.list = new SuggestionList(
      input,
      ({ label, note }) => [label, note],
      (spot) => (spot ? this.choose(spot) : this.takeTyped()),
    );
    input.after(this.list.element);
    // Whether the text is the user's own, and has yet to be entered or left.
    this.isTyping = false;
    const suggestions = new SearchRunner(() => this.suggest());
    input.addEventListener("input", () => {
      this.isTyping = true;
      this.list.element.setAttribute("aria-busy", "true");
      suggestions.request();
    });
    input.addEventListener("blur", () => {
      if (this.isTyping && numberPair(input.value)) this.takeTyped();
      this.stopTyping();
    });
  }

  /**
   * Shows the name of the spot that was chosen, until the start moves away from it.
   * @param {number[] | undefined} origin
   */
  show(origin) {
    const { chosen } = this;
    const isThere = chosen && String(sql.coordinates(chosen.position)) === String(origin);
    this.input.value = isThere ? chosen.label : (origin?.join(", ") ?? "");
    this.input.removeAttribute("aria-invalid");
    this.stopTyping();
  }

  stopTyping() {
    this.isTyping = false;
    this.list.offer([]);
  }

  async suggest() {
    const typed = this.input.value;
    // A failure is reported when the text is entered, and not at every key.
    const spots =
      typed.trim() && !numberPair(typed) ? await this.lookUp(typed).catch(() => []) : [];
    if (!this.isTyping || typed !== this.input.value) return;
    this.list.offer(spots);
    this.list.element.setAttribute("aria-busy", "false");
  }

  /** @param {Spot} spot */
  choose(spot) {
    this.chosen = spot;
    this.onChoose(spot.position);
  }

  async takeTyped() {
    const typed = this.input.value;
    const numbers = numberPair(typed);
    const point = position(numbers);
    this.stopTyping();
    if (point) return this.onChoose(point);
    // Looking the label up again could find a namesake of the spot that was chosen.
    if (typed === this.chosen?.label) return this.choose(this.chosen);
    try {
      const [best] = numbers || !typed.trim() ? [] : await this.lookUp(typed);
      if (typed !== this.input.value) return;
      if (best) return this.choose(best);
      this.refuse({
        message: "That is not a place",
        hint: "Write an address, a name, or the longitude, a comma and the latitude.",
      });
    } catch (error) {
      this.refuse(error);
    }
  }

  /** @param {unknown} error */
  refuse(error) {
    this.input.setAttribute("aria-invalid", "true");
    this.onError(error);
  }
}
