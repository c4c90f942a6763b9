// What "Reach", "Access" and "New sites" share: a way of travelling, a limit on it, and one query
// whose answer colours the map.
import { read } from "./api.js";
import { travelChoices } from "./catalog.js";
import { boundedValue, byId, fillSegments, inputById, make, selectById } from "./dom.js";
import { KeywordField } from "./keywords.js";
import { hideLegend } from "./legend.js";
import { SearchRunner, showSql } from "./panel.js";
import * as sql from "./sql.js";

/**
 * @typedef {{network?: string, minutes: number, kilometres: number}} Travel
 * @typedef {object} Question
 * @property {string} statement
 * @property {(reply: import("./api.js").Reply) => void} show
 */

export class TravelPanel {
  /** Whether it can do without a network. */
  allowsStraightLines = true;

  /** Whether a change of the form abandons the search that is running, or waits for it. */
  isSlow = true;

  /**
   * @param {import("./panel.js").Page} page
   * @param {string} id The prefix of its elements' ids.
   * @param {Travel} travel Its part of the page's state.
   */
  constructor(page, id, travel) {
    this.page = page;
    this.id = id;
    this.travel = travel;
    this.isShown = false;
    this.closerSlot = byId(`${id}-closer`);
    this.controller = new AbortController();
    this.searches = new SearchRunner(() => this.isShown && this.search());
    const limit = inputById(`${id}-limit`);
    limit.addEventListener("change", () => {
      travel[this.unit === "s" ? "minutes" : "kilometres"] = boundedValue(limit);
      this.update();
    });
  }

  get network() {
    const { roads } = this.page.catalog;
    if (this.travel.network === "" && this.allowsStraightLines) return undefined;
    return roads.find(({ name }) => name === this.travel.network) ?? roads.at(0);
  }

  get unit() {
    return this.network ? this.network.unit : "m";
  }

  /** In the network's unit. */
  get limit() {
    const { minutes, kilometres } = this.travel;
    return this.unit === "s" ? 60 * minutes : (this.unit === "m" ? 1000 : 1) * kilometres;
  }

  /** @param {number} [share] Of the limit. */
  limitSql(share = 1) {
    const amount = this.unit === "s" ? this.travel.minutes : this.travel.kilometres;
    return `${Number((amount * share).toPrecision(6))} ${this.unitWord}`.trim();
  }

  get unitWord() {
    return { s: "min", m: "km" }[this.unit ?? ""] ?? "";
  }

  get alongSql() {
    return this.network ? `ALONG ${sql.name(this.network.name)}` : "";
  }

  /** @param {string | undefined} name The first table of places stands in for an unknown one. */
  tableNamed(name) {
    const { places } = this.page.catalog;
    return places.find((table) => table.name === name) ?? places.at(0);
  }

  /**
   * Puts a field of keywords in the element `ID-part`.
   * @param {string} part
   * @param {string} label
   * @param {string[]} keywords
   * @param {() => import("./catalog.js").Table | undefined} table
   */
  addKeywordField(part, label, keywords, table) {
    const field = new KeywordField(label, keywords, table, () => this.update());
    field.input.id = `${this.id}-${part}-input`;
    byId(`${this.id}-${part}`).append(make("label", { for: field.input.id }, label), field.element);
    return field;
  }

  /**
   * Fills the select `ID-part`.
   * @param {string} part
   * @param {[value: string, label: string][]} choices
   * @param {string | undefined} chosen
   * @param {(value: string) => void} onChange
   */
  fillSelect(part, choices, chosen, onChange) {
    const select = selectById(`${this.id}-${part}`);
    select.replaceChildren(
      ...choices.map(([value, label]) => new Option(label, value, false, value === chosen)),
    );
    select.onchange = () => {
      onChange(select.value);
      this.update();
    };
  }

  /** @returns {[string, string][]} */
  get tableChoices() {
    return this.page.catalog.places.map(({ name }) => [name, name]);
  }

  enter() {
    this.isShown = true;
    fillSegments(
      byId(`${this.id}-network`),
      travelChoices(this.page.catalog).filter(([name]) => name || this.allowsStraightLines),
      this.network?.name ?? "",
      (network) => {
        this.travel.network = network;
        this.update();
      },
    );
    this.update();
  }

  leave() {
    this.isShown = false;
    this.controller.abort();
    this.clear();
  }

  /** Removes what it has put on the map besides the result's own shapes. */
  clear() {
    hideLegend();
  }

  searchAgain() {
    this.update();
  }

  /** Makes the page agree with the state, and searches. */
  update() {
    const { map, catalog, closer, save } = this.page;
    save();
    map.showRoads((this.network ?? catalog.roads.at(0))?.name);
    closer.attach(this);
    inputById(`${this.id}-limit`).value = String(
      this.unit === "s" ? this.travel.minutes : this.travel.kilometres,
    );
    byId(`${this.id}-unit`).textContent = this.unitWord;
    if (this.isSlow) this.controller.abort();
    this.searches.request();
  }

  /** @returns {Question | string} Text says what is still needed. */
  question() {
    return "";
  }

  async search() {
    const { results } = this.page;
    const question = this.question();
    showSql(
      byId(`${this.id}-sql`),
      typeof question === "string" ? "" : question.statement,
      this.page,
    );
    if (typeof question === "string") {
      this.clear();
      return results.showNothing(question);
    }
    const { signal } = (this.controller = new AbortController());
    results.showBusy();
    try {
      const reply = await read(question.statement, signal);
      signal.throwIfAborted();
      question.show(reply);
      byId("results").setAttribute("aria-busy", String(this.searches.isStale));
    } catch (error) {
      if (signal.aborted) return;
      this.clear();
      results.showError(error);
    }
  }
}
