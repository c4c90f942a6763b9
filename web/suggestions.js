// The list of suggestions below a text field, which makes that field an ARIA combobox.
import { make } from "./dom.js";

let listsMade = 0;

/** @template Item */
export class SuggestionList {
  /**
   * @param {HTMLInputElement} input
   * @param {(item: Item) => [text: string, note: string]} describe
   * @param {(item: Item | undefined) => void} onChoose It gets nothing for Enter on what was typed.
   */
  constructor(input, describe, onChoose) {
    this.input = input;
    this.describe = describe;
    this.onChoose = onChoose;
    /** @type {Item[]} */
    this.offered = [];
    this.active = -1;
    this.element = make("ul", {
      role: "listbox",
      id: `suggestions-${++listsMade}`,
      "aria-label": "Suggestions",
      hidden: "",
    });
    input.setAttribute("role", "combobox");
    input.setAttribute("aria-controls", this.element.id);
    input.setAttribute("aria-autocomplete", "list");
    input.setAttribute("aria-expanded", "false");
    input.addEventListener("input", () => this.activate(-1));
    input.addEventListener("keydown", (event) => this.onKeyDown(event));
  }

  /** @param {Item[]} items None to close the list. */
  offer(items) {
    this.offered = items;
    this.element.replaceChildren(
      ...items.map((item, index) => {
        const [text, note] = this.describe(item);
        const option = make(
          "li",
          { role: "option", id: `${this.element.id}-${index}` },
          text,
          make("small", {}, note),
        );
        option.addEventListener("mousedown", (event) => {
          event.preventDefault(); // The field keeps the focus.
          this.onChoose(item);
        });
        return option;
      }),
    );
    this.element.hidden = items.length === 0;
    this.input.setAttribute("aria-expanded", String(!this.element.hidden));
    this.activate(-1);
  }

  /** @param {number} index -1 for what was typed. */
  activate(index) {
    this.active = index;
    Array.from(this.element.children).forEach((option, own) =>
      option.setAttribute("aria-selected", String(own === index)),
    );
    this.input.setAttribute("aria-activedescendant", this.element.children[index]?.id ?? "");
    this.element.children[index]?.scrollIntoView({ block: "nearest" });
  }

  /** @param {KeyboardEvent} event */
  onKeyDown(event) {
    const choices = this.offered.length + 1;
    if (event.isComposing) return;
    if (event.key === "ArrowDown") this.activate(((this.active + 2) % choices) - 1);
    else if (event.key === "ArrowUp") this.activate(((this.active + choices) % choices) - 1);
    else if (event.key === "Enter") this.onChoose(this.offered[this.active]);
    else if (event.key === "Escape") this.offer([]);
    else return;
    event.preventDefault();
  }
}
