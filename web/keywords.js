// A field of keywords, each a chip, with suggestions from a table's index.
import { suggestionsFor } from "./catalog.js";
import { button, make } from "./dom.js";
import { SuggestionList } from "./suggestions.js";

export class KeywordField {
  /**
   * @param {string} label
   * @param {string[]} keywords The field edits this array in place.
   * @param {() => import("./catalog.js").Table | undefined} table
   * @param {() => void} onChange
   */
  constructor(label, keywords, table, onChange) {
    this.keywords = keywords;
    this.table = table;
    this.onChange = onChange;
    this.input = /** @type {HTMLInputElement} */ (
      make("input", { "aria-label": label, autocomplete: "off", autocapitalize: "off" })
    );
    /** @type {SuggestionList<{keyword: string, matches: number}>} */
    this.list = new SuggestionList(
      this.input,
      ({ keyword, matches }) => [keyword, matches.toLocaleString("en")],
      (chosen) => this.add(chosen?.keyword ?? this.input.value),
    );
    this.chips = make("div", { class: "chips" }, this.input);
    this.element = make("div", { class: "keywords" }, this.chips, this.list.element);
    this.chips.addEventListener("click", () => this.input.focus());
    this.input.addEventListener("input", () => this.suggest());
    this.input.addEventListener("keydown", (event) => this.onKeyDown(event));
    this.input.addEventListener("blur", () => this.add(this.input.value));
    this.render();
  }

  render() {
    for (const chip of this.chips.querySelectorAll(".chip")) chip.remove();
    this.input.before(
      ...this.keywords.map((keyword, index) =>
        make(
          "span",
          { class: "chip" },
          keyword,
          button("×", () => this.remove(index), {
            class: "remove",
            "aria-label": `Remove ${keyword}`,
          }),
        ),
      ),
    );
    this.input.placeholder = this.keywords.length === 0 ? "Type a keyword, then Enter" : "";
  }

  /** @param {string} typed */
  add(typed) {
    const keyword = typed.trim();
    this.input.value = "";
    this.list.offer([]);
    if (!keyword || this.keywords.includes(keyword)) return;
    this.keywords.push(keyword);
    this.render();
    this.onChange();
  }

  /** @param {number} index */
  remove(index) {
    this.keywords.splice(index, 1);
    this.render();
    this.onChange();
  }

  async suggest() {
    const typed = this.input.value;
    const table = this.table();
    const found = table && typed.trim() ? await suggestionsFor(table, typed) : [];
    if (typed === this.input.value)
      this.list.offer(found.filter(({ keyword }) => !this.keywords.includes(keyword)));
  }

  /** @param {KeyboardEvent} event */
  onKeyDown(event) {
    if (event.key === "Backspace" && !this.input.value && this.keywords.length > 0)
      this.remove(this.keywords.length - 1);
  }
}
