/* global html, svg, plain, counted */
/* exported readLowerLayer, FibreMap, lowerSection */

// The layer below the network: its fibres and sites, on the map and in the panel.

/** A part is a fibre or a lower site. `byGroup` finds one by the name of its failure. */
function readLowerLayer(data, sites, links) {
  if (!data) return null;
  const withLinks = (part) => ({ ...part, links: part.links.map((index) => links[index]) });
  const fibres = data.fibres.map((fibre, index) =>
    ({ ...withLinks(fibre), index, source: sites[fibre.source], target: sites[fibre.target] }));
  const lowerSites = data.sites.map((part) => ({ ...withLinks(part), site: sites[part.site] }));
  const parts = [...fibres, ...lowerSites].filter((part) => part.group !== null);
  const byGroup = new Map(parts.map((part) => [part.group, part]));
  return {
    fibres,
    sites: lowerSites,
    unrouted: data.unrouted.map((index) => links[index]),
    partOf: (failure) => (failure?.kind === "group" ? byGroup.get(failure.name) : undefined),
    failureOf: (verdict, part) => verdict.failures.find(({ kind, name }) => kind === "group" && name === part.group),
  };
}

const FIBRE_BOW = 44; // pixels between the control points of parallel fibres

/** Draws the fibres as wide bands in `layer`, which lies beneath the circuits. */
class FibreMap {
  constructor(fibres, onFibre) {
    this.fibres = fibres;
    this.bundles = new Map();
    for (const fibre of fibres) {
      const key = [fibre.source.index, fibre.target.index].sort().join();
      this.bundles.set(key, [...(this.bundles.get(key) ?? []), fibre]);
      const tip = svg("title", {}, plain(`${fibre.title}: ${counted(fibre.links.length, "circuit")}`));
      fibre.band = svg("path", { class: "fibre", "data-fibre": fibre.index, onclick: () => onFibre(fibre) }, tip);
    }
    this.layer = svg("g", { class: fibres.length > 100 ? "fibres many" : "fibres" }, fibres.map((fibre) => fibre.band));
  }

  /** Marks the fibres whose cut loses traffic, and the one that is chosen. The sites must have their places. */
  draw(losing, chosen) {
    for (const bundle of this.bundles.values()) {
      const { source: a, target: b } = bundle[0];
      const length = Math.hypot(b.left - a.left, b.top - a.top) || 1;
      bundle.forEach((fibre, position) => {
        const aside = ((position - (bundle.length - 1) / 2) * FIBRE_BOW) / length;
        const x = (a.left + b.left) / 2 - aside * (b.top - a.top);
        const y = (a.top + b.top) / 2 + aside * (b.left - a.left);
        fibre.band.setAttribute("d", `M${a.left} ${a.top}Q${x} ${y} ${b.left} ${b.top}`);
        fibre.band.classList.toggle("losing", losing.includes(fibre));
        fibre.band.classList.toggle("chosen", fibre === chosen);
      });
    }
  }
}

/** The panel's section on a fibre or a lower site whose failure was not tried. */
function lowerSection(details, part) {
  const why = part.links.length ? "Its failure was not tried." : "No circuit rides on it, so its failure loses nothing.";
  return details.section("lower", part.title, () => details.act.place(null), html("p", {}, why), ...details.riders(part));
}
