// "Close a road": the control with which clicks on the map close and reopen roads. There is one,
// and it moves to whichever form is shown.
import { MAX_ROWS } from "./api.js";
import { Barriers } from "./barriers.js";
import { closeStretch, closedStretches, reopenAll, reopenStretch, snap } from "./closures.js";
import { button, byId, make, problem } from "./dom.js";
import { toLatLng, toPosition } from "./map.js";

/**
 * @typedef {object} Form A form that searches along a network.
 * @property {import("./catalog.js").Network | undefined} network None for a straight line.
 * @property {HTMLElement} closerSlot Where the control goes.
 * @property {() => void} searchAgain Called when roads have been closed or reopened.
 */

/** How far from a road a click may be, in pixels: half of the smallest target that WCAG allows. */
const MAX_CLICK_DISTANCE = 12;

/** @param {number} count */
const stretchCount = (count) =>
  `${count.toLocaleString("en")} ${count === 1 ? "stretch" : "stretches"}`;

/** @param {{name: string | null}} stretch */
const describe = ({ name }) => `a stretch of ${name || "unnamed road"}`;

export class RoadCloser {
  /** @param {Pick<import("./panel.js").Page, "map" | "catalog">} page */
  constructor(page) {
    this.page = page;
    this.barriers = new Barriers(page.map.leaflet);
    /** @type {Form | undefined} */
    this.form = undefined;
    /** The network whose closures are shown. @type {Form["network"]} */
    this.network = undefined;
    this.controller = new AbortController();
    /** Changes run one at a time, so that each click sees what the one before it did. */
    this.queue = Promise.resolve();
    /** @type {import("./map.js").Tool} */
    this.tool = {
      prompt: "",
      // The second click of a double click would undo the first.
      onClick: ({ latlng, originalEvent }) => originalEvent.detail > 1 || this.pick(latlng),
      onEnd: () => this.render(),
    };
    this.toggle = button("Close a road", () => (this.isOn ? this.stop() : this.start()), {
      id: "close-road",
      "aria-describedby": "closer-note",
    });
    this.reopen = button("Reopen all", () => this.reopenAll(), { id: "reopen-all" });
    this.count = make("span", { id: "closed-count", role: "status" });
    this.note = make("small", { id: "closer-note" });
    this.error = make("div", { id: "closer-error", role: "alert" });
    this.element = make(
      "div",
      { id: "closer", role: "group", "aria-label": "Road closures" },
      make("div", { class: "row" }, this.toggle, this.reopen, this.count),
      this.note,
      this.error,
    );
    document.addEventListener("keydown", (event) => {
      if (!this.isOn || event.repeat) return;
      if (event.key === "Escape") this.stop();
      if (event.key === "Enter" && event.target === byId("map"))
        this.pick(page.map.leaflet.getCenter());
    });
  }

  get isOn() {
    return this.page.map.tool === this.tool;
  }

  /**
   * Serves that form, and draws the closures of its network. They are read again only if the form
   * or its network is another than before, so a form may call this before every search.
   * @param {Form | undefined} form
   */
  attach(form) {
    if (form === this.form && form?.network === this.network) return;
    this.form = form;
    this.network = form?.network;
    if (form && this.element.parentNode !== form.closerSlot) form.closerSlot.append(this.element);
    if (this.isOn && this.network) this.start();
    else this.stop();
    this.error.replaceChildren();
    this.barriers.show([]);
    this.render();
    this.readClosures();
  }

  start() {
    this.say("Click a road to close it for everyone, or a closed one to reopen it");
    this.page.map.useTool(this.tool);
    this.render();
  }

  stop() {
    this.page.map.endTool(this.tool);
  }

  /** @param {string} text */
  say(text) {
    this.tool.prompt = text;
    this.page.map.showPrompt();
  }

  render() {
    const { mayManage, roads } = this.page.catalog;
    const { length } = this.barriers.stretches;
    const count = `${length === MAX_ROWS ? "At least " : ""}${stretchCount(length)} closed`;
    // Someone who may not change networks gets no buttons, but the count still explains the red lines.
    if (this.form) this.form.closerSlot.hidden = roads.length === 0 || (!mayManage && length === 0);
    this.toggle.hidden = this.note.hidden = !mayManage;
    this.toggle.toggleAttribute("disabled", !this.network);
    this.toggle.setAttribute("aria-pressed", String(this.isOn));
    this.reopen.hidden = !mayManage || length === 0;
    this.count.textContent = length > 0 ? count : "";
    this.note.textContent = this.network
      ? `This changes the network “${this.network.name}” for everyone who uses this database, until the road is reopened.`
      : "A straight line ignores roads. Choose a network to close one.";
    byId("map").classList.toggle("closing", this.isOn);
  }

  /** @param {unknown} error */
  showError(error) {
    this.error.replaceChildren(problem(error));
    if (this.form) this.form.closerSlot.hidden = false;
  }

  async readClosures() {
    this.controller.abort();
    if (!this.network) return;
    const { signal } = (this.controller = new AbortController());
    try {
      const stretches = await closedStretches(this.network.name, signal);
      signal.throwIfAborted();
      this.barriers.show(stretches);
      this.render();
    } catch (error) {
      if (!signal.aborted) this.showError(error);
    }
  }

  /**
   * Queues a change to the network that is shown. It is dropped if another is shown by its turn.
   * @param {(network: string) => Promise<boolean>} write Returns whether it wrote anything.
   */
  change(write) {
    const { network } = this;
    this.queue = this.queue.then(async () => {
      if (!network || network !== this.network) return;
      this.error.replaceChildren();
      try {
        if (!(await write(network.name)) || network.name !== this.network?.name) return;
        this.form?.searchAgain();
        await this.readClosures();
      } catch (error) {
        this.showError(error);
      }
    });
  }

  /**
   * Closes or reopens the stretch nearest to a place on the map.
   * @param {L.LatLng} place
   */
  pick(place) {
    const { leaflet } = this.page.map;
    const [position, zoom] = [toPosition(place), leaflet.getZoom()];
    const project = (/** @type {number[]} */ point) => leaflet.project(toLatLng(point), zoom);
    this.change(async (network) => {
      // snap() passes over tunnels and ferries, which SQL can close, so the closed stretches are
      // searched here. A pixel of slack makes the closed one win when both searches find it.
      const closed = this.barriers.nearest(position, zoom);
      const road = await snap(network, position);
      const pixels = road ? project(road.point).distanceTo(project(position)) : Infinity;
      if (closed && closed.pixels <= Math.min(pixels + 1, MAX_CLICK_DISTANCE)) {
        await reopenStretch(network, closed.stretch.id);
        this.say(`Reopened ${describe(closed.stretch)} for everyone`);
      } else if (road && pixels <= MAX_CLICK_DISTANCE) {
        await closeStretch(network, road.id);
        this.say(`Closed ${describe(road)} for everyone`);
      } else {
        this.say("There is no road to close there. Click nearer to one");
        return false;
      }
      return true;
    });
  }

  reopenAll() {
    this.toggle.focus(); // The button that has the focus is about to be hidden.
    this.change(async (network) => {
      const { stats } = await reopenAll(network);
      this.say(`Reopened ${stretchCount(stats.changes)} for everyone`);
      return true;
    });
  }
}
