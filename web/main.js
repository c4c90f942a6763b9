// Starts the console, and switches between its tabs.
import { AccessPanel } from "./access.js";
import { extentOf, readCatalog } from "./catalog.js";
import { RoadCloser } from "./closer.js";
import { button, byId, make, notify, problem } from "./dom.js";
import { EditorPanel } from "./editor.js";
import { linkTo, readState, saveState } from "./link.js";
import { LocationPanel } from "./location.js";
import { MapView, toLatLng, toPosition } from "./map.js";
import { MatchesPanel } from "./matches.js";
import { Overlays } from "./overlays.js";
import { PlacesPanel } from "./places.js";
import { ReachPanel } from "./reach.js";
import { Results } from "./results.js";
import { SitesPanel } from "./sites.js";
import { coordinates, name } from "./sql.js";
import { forgetToken } from "./token.js";
import { Uploader } from "./upload.js";

const TABS = ["places", "location", "reach", "access", "sites", "matches", "sql"];

class Console {
  /**
   * @param {MapView} map
   * @param {import("./catalog.js").Catalog} catalog
   */
  constructor(map, catalog) {
    this.map = map;
    this.catalog = catalog;
    this.state = readState();
    this.results = new Results(map);
    this.closer = new RoadCloser(this);
    this.save = () => saveState(this.state);
    this.overlays = new Overlays(this);
    this.editor = new EditorPanel(this);
    /** @type {Record<string, import("./panel.js").Panel>} */
    this.panels = {
      places: new PlacesPanel(this),
      location: new LocationPanel(this),
      reach: new ReachPanel(this),
      access: new AccessPanel(this),
      sites: new SitesPanel(this),
      matches: new MatchesPanel(this),
      sql: this.editor,
    };
    this.tab =
      TABS.find((tab) => tab === this.state.tab) ??
      (catalog.places.length > 0 || catalog.tables.length === 0 ? "places" : "sql");
    this.uploader = new Uploader(
      () => this.catalog,
      (table) => this.showLoaded(table),
    );
    map.leaflet.on("moveend", () => {
      Object.assign(this.state, {
        centre: coordinates(toPosition(map.leaflet.getCenter())),
        zoom: map.leaflet.getZoom(),
      });
      this.save();
    });
    TABS.forEach((tab, index) => {
      byId(`tab-${tab}`).addEventListener("click", () => tab === this.tab || this.open(tab, false));
      byId(`tab-${tab}`).addEventListener("keydown", (event) => {
        const step = { ArrowRight: 1, ArrowLeft: TABS.length - 1 }[event.key];
        if (!step) return;
        this.open(TABS[(index + step) % TABS.length], false);
        byId(`tab-${this.tab}`).focus();
      });
    });
    byId("copy-link").addEventListener("click", () => this.copyLink());
    byId("change-key").addEventListener("click", () => {
      forgetToken();
      history.replaceState(null, "", linkTo(this.state)); // Saving it may still be pending.
      location.reload();
    });
    addEventListener("hashchange", () => location.reload()); // Another link was pasted.
  }

  async start() {
    const { centre, zoom } = this.state;
    this.applyCatalog();
    this.layOut();
    this.map.leaflet.invalidateSize();
    if (centre && zoom) this.map.leaflet.setView(toLatLng(centre), zoom, { animate: false });
    else await this.lookAt(this.catalog.places.at(0));
    this.open(this.tab, Boolean(centre));
  }

  applyCatalog() {
    const { places, settings, mayWrite } = this.catalog;
    this.map.applyCatalog(this.catalog);
    this.overlays.update();
    byId("choose-file").hidden = !mayWrite;
    byId("change-key").hidden = !settings.key_access;
    byId("change-key").textContent = `${mayWrite ? "Writing" : "Read-only"} key`;
    for (const tab of ["places", "location", "access", "matches"])
      byId(tab).inert = places.length === 0;
    document.getElementById("welcome")?.remove();
    if (places.length > 0) return;
    notify(
      make(
        "div",
        { id: "welcome" },
        make("p", {}, make("strong", {}, "There are no places here yet.")),
        make(
          "p",
          {},
          settings.key_access
            ? "This key may use no table with longitudes and latitudes."
            : settings.read_only
              ? "The server is read-only, so none can be loaded."
              : "Drop a file on this page: an OpenStreetMap extract, a CSV with coordinates, GeoJSON, a GeoPackage or a zipped Shapefile.",
        ),
      ),
    );
  }

  /** @param {import("./catalog.js").Table | undefined} table */
  async lookAt(table) {
    const extent =
      (table && (await extentOf(table).catch(() => undefined))) ?? this.catalog.roads.at(0)?.extent;
    if (extent) this.map.showExtent(extent);
  }

  layOut() {
    for (const tab of TABS) {
      byId(tab).hidden = tab !== this.tab;
      byId(`tab-${tab}`).setAttribute("aria-selected", String(tab === this.tab));
      byId(`tab-${tab}`).tabIndex = tab === this.tab ? 0 : -1;
    }
    document.querySelector("main")?.classList.toggle("wide", this.tab === "sql");
  }

  /**
   * @param {string} tab
   * @param {boolean} keepsView
   */
  open(tab, keepsView) {
    this.panels[this.tab].leave();
    this.closer.attach(undefined);
    this.tab = this.state.tab = tab;
    this.layOut();
    this.map.leaflet.invalidateSize();
    this.map.prompt("");
    this.results.showNothing("");
    this.panels[tab].enter(keepsView);
    this.save();
  }

  /** @param {string} sql */
  edit(sql) {
    this.editor.replaceText(sql);
    this.open("sql", true);
    byId("editor").focus();
  }

  async reload() {
    this.catalog = await readCatalog();
    this.applyCatalog();
    this.panels[this.tab].enter(true);
  }

  /** @param {string} [loaded] Without it, the page stays on what it shows. */
  async showLoaded(loaded) {
    this.overlays.refresh();
    await this.reload();
    if (!loaded || this.overlays.shown.has(loaded)) return;
    const table = this.catalog.places.find((one) => one.name === loaded);
    await this.lookAt(table);
    if (table && this.tab !== "sql" && table.columns.some((column) => column.name === "osm_id")) {
      Object.assign(this.state.places, { table: loaded, origin: undefined });
      this.open("places", true);
    } else {
      this.edit(`SELECT * FROM ${name(loaded)} LIMIT 10000`);
    }
  }

  async copyLink() {
    const link = linkTo(this.state);
    try {
      await navigator.clipboard.writeText(link);
      byId("copy-link").textContent = "Copied";
      setTimeout(() => {
        byId("copy-link").textContent = "Copy link";
      }, 1500);
    } catch {
      // A page that came by plain HTTP from another machine has no clipboard.
      const field = /** @type {HTMLInputElement} */ (make("input", { value: link, readonly: "" }));
      notify(
        make("label", { class: "field" }, "Copy this link", field),
        button("Dismiss", () => notify()),
      );
      field.select();
    }
  }
}

const map = new MapView();
try {
  notify(make("p", {}, "Reading the database…"));
  const catalog = await readCatalog();
  notify();
  await new Console(map, catalog).start();
} catch (error) {
  notify(
    problem(error),
    button("Try again", () => location.reload()),
  );
}
