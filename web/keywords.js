// A field of keywords, each a chip, with suggestions from a table's index.
import { suggestionsFor } from "./catalog.js";
import { button, make } from "./dom.js";

let fieldsMade = 0;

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
    /** @type {string[]} */
    this.offered = [];
    this.active = -1;
    this.list = make("ul", {
      role: "listbox",
      id: `suggestions-${++fieldsMade}`,
      "aria-label": "Suggestions",
      hidden: "",
    });
    this.input = /** @type {HTMLInputElement} */ (
      make("input", {
        role: "combobox",
        "aria-label": label,
        "aria-controls": this.list.id,
        "aria-autocomplete": "list",
        "aria-expanded": "false",
        autocomplete: "off",
        autocapitalize: "off",
      })
    );
    this.chips = make("div", { class: "chips" }, this.input);
    this.element = make("div", { class: "keywords" }, this.chips, this.list);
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
    this.offer([]);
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
    this.activate(-1);
    const found = table && typed.trim() ? await suggestionsFor(table, typed) : [];
    if (typed === this.input.value)
      this.offer(found.filter(({ keyword }) => !this.keywords.includes(keyword)));
  }

  /** @param {{keyword: string, matches: number}[]} suggestions */
  offer(suggestions) {
    this.offered = suggestions.map(({ keyword }) => keyword);
    this.list.replaceChildren(
      ...suggestions.map(({ keyword, matches }, index) => {
        const option = make(
          "li",
          { role: "option", id: `${this.list.id}-${index}` },
          keyword,
          make("small", {}, matches.toLocaleString("en")),
        );
        option.addEventListener("mousedown", (event) => {
          event.preventDefault(); // The field keeps the focus.
          this.add(keyword);
        });
        return option;
      }),
    );
    this.list.hidden = suggestions.length === 0;
    this.input.setAttribute("aria-expanded", String(!this.list.hidden));
    this.activate(-1);
  }

  /** @param {number} index -1 for what was typed. */
  activate(index) {
    this.active = index;
    Array.from(this.list.children).forEach((option, own) =>
      option.setAttribute("aria-selected", String(own === index)),
    );
    this.input.setAttribute("aria-activedescendant", this.list.children[index]?.id ?? "");
  }

  /** @param {KeyboardEvent} event */
  onKeyDown(event) {
    const choices = this.offered.length + 1;
    if (event.isComposing) return;
    if (event.key === "ArrowDown") this.activate(((this.active + 2) % choices) - 1);
    else if (event.key === "ArrowUp") this.activate(((this.active + choices) % choices) - 1);
    else if (event.key === "Enter") this.add(this.offered[this.active] ?? this.input.value);
    else if (event.key === "Escape") this.offer([]);
    else if (event.key === "Backspace" && !this.input.value && this.keywords.length > 0)
      this.remove(this.keywords.length - 1);
    else return;
    event.preventDefault();
  }
}
