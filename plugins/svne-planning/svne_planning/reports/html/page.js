/* global byId, html, svg, plain, figure, isOver, withUnit, columnTitle, readPlan, loadsUnder, routesOf */
/* global NetworkMap, Tables, Details, drawSeries, lowerSection */

// From the viridis scale, whose order shows in any kind of colour blindness and in grey. Width repeats it.
const STEPS = [
  { colour: "#b4bcc8", width: 1.6 },
  { colour: "#5ec962", width: 2.4 },
  { colour: "#21918c", width: 3.2 },
  { colour: "#3b528b", width: 4.2 },
  { colour: "#440154", width: 5.5 },
  { colour: "#e6194b", width: 7 }, // overloaded, which stands apart from the scale
];

const plan = readPlan(JSON.parse(byId("data").textContent));
const MARKS = {
  down: "down",
  maintenance: "down for maintenance",
  bottleneck: "bottleneck",
  retuned: "new metric",
  before: `path ${plan.noFailure}`,
  now: "path under this failure",
};
const state = { verdict: plan.verdicts[0], failure: null, service: null, place: null, lowerPart: null };

/** A scale colours a link by `values(link)`: one, or one for each direction. Its steps have `names`. */
function scaleInQuarters(title, value) {
  const top = plan.links.reduce((most, link) => Math.max(most, value(link)), 0);
  const ends = top ? [0, top / 4, top / 2, (3 * top) / 4, top] : [0];
  const names = ends.map((end) => (end ? `to ${figure(end)}` : "none"));
  const step = (amount) => ends.slice(0, -1).filter((end) => amount > end).length;
  return { title: columnTitle(title, plan.units.bandwidth), values: (link) => [value(link)], step, names };
}

/** The steps are quarters of the limit. Only under an IGP can a load pass it. */
function scaleOfUtilisation(title, utilisation, mayOverload) {
  const { limit } = plan;
  const share = (part) => `${figure(100 * part * limit)} %`;
  const names = [`to ${share(0.25)}`, `to ${share(0.5)}`, `to ${share(0.75)}`, `over ${share(0.75)}`, "full"];
  if (mayOverload) names.push(`overloaded (over ${share(1)})`);
  const step = (value) => {
    if (mayOverload && isOver(value, limit)) return STEPS.length - 1;
    return [0.25, 0.5, 0.75, 0.999].filter((end) => value > end * limit).length;
  };
  return { title, values: (link) => link.arcs.map(utilisation), step, names };
}

function scaleOf(kind, loads) {
  const { verdict, failure } = state;
  if (kind === "loss") {
    const title = plan.folded ? "Most folded traffic lost when it fails" : "Most lost when it fails";
    return scaleInQuarters(title, (link) => verdict.worstLoss.get(link) ?? 0);
  }
  if (kind === "add") return scaleInQuarters("Capacity to add", (link) => link.add);
  if (kind === "worst") {
    const title = "Worst utilisation of each direction, in any state";
    return scaleOfUtilisation(title, (arc) => verdict.worst[arc.index].utilisation, plan.igp);
  }
  if (kind === "metrics") {
    const title = "Worst utilisation of each direction today, under the network's own metrics";
    return scaleOfUtilisation(title, (arc) => plan.underMetrics.worst[arc.index].utilisation, true);
  }
  const shown = failure?.loads ? failure : verdict.intact;
  const matrix = shown.matrix === null ? "" : `, in the matrix ${shown.matrix}`;
  const title = `Load of each direction, ${shown === failure ? "under this failure" : plan.noFailure}${matrix}`;
  return scaleOfUtilisation(title, (arc) => verdict.utilisation(arc, loads), plan.igp);
}

/** The two sites of a link or a demand; for a site, the site itself. */
function sitesOf(place) {
  return place.source ? [place.source, place.target] : [place];
}

function linksOf(routes) {
  return [...new Set((routes ?? []).flatMap((route) => route.links))];
}

function drawMap(loads, routesBefore, routesNow) {
  const { verdict, failure, service, place } = state;
  const kind = byId("colour").value;
  const scale = scaleOf(kind, loads);
  const isUntried = (link) => kind === "loss" && !verdict.worstLoss.has(link);
  const loadText = (arc) => {
    const worst = { worst: verdict.worst, metrics: plan.underMetrics?.worst }[kind]?.[arc.index];
    const capacity = (kind === "metrics" ? plan.verdicts[0] : verdict).capacity[arc.index];
    const load = `${figure(worst ? worst.load : loads[arc.index])} of ${figure(capacity)}`;
    return `${arc.name}: ${withUnit(load, plan.units.bandwidth)}${worst ? ` (${worst.cause.name})` : ""}`;
  };
  const style = (link) => {
    const isToBeBuilt = kind === "add" && link.add > 0;
    if (!verdict.has(link) && !isToBeBuilt) return null;
    const looks = scale.values(link).map((value) => STEPS[scale.step(value)]);
    return { looks, dashed: link.candidate || isUntried(link), tip: link.arcs.map(loadText).join("; ") };
  };
  const lowerPart = plan.lower?.partOf(failure) ?? state.lowerPart;
  const losing = verdict.failures.filter(({ carried }) => carried === "no");
  const scene = {
    style,
    lowerPart,
    losingFibres: losing.map((each) => plan.lower?.partOf(each)).filter((part) => part?.source),
    down: failure?.down ?? [],
    downSites: failure?.downSites ?? [],
    maintenance: plan.maintenance?.links ?? [],
    maintenanceSites: plan.maintenance?.sites ?? [],
    bottleneck: (failure ?? verdict.intact).bottleneck,
    retuned: verdict.stage === "tuned" && !failure ? [...new Set(plan.tuning.changes.map(({ arc }) => arc.link))] : [],
    before: linksOf(routesBefore),
    now: linksOf(routesNow),
    marked: [...(service?.demands ?? []), ...(place ? [place] : []), ...(lowerPart ? [lowerPart.site ?? lowerPart] : [])].flatMap(sitesOf),
  };
  map.show(scene);
  drawLegend(scale, scene, verdict.links.some(isUntried));
  return scene;
}

function drawLegend(scale, scene, anyUntried) {
  const key = (text, look) => html("span", {}, svg("svg", { "aria-hidden": true }, svg("path", { d: "M2 7h22", ...look })), text);
  const keys = scale.names.map((name, step) => key(name, { "stroke": STEPS[step].colour, "stroke-width": STEPS[step].width }));
  const dashes = { "stroke": STEPS[0].colour, "stroke-width": 3, "stroke-dasharray": "6 5" };
  if (plan.links.some((link) => link.candidate && link.shown)) keys.push(key("dashed: a new link", dashes));
  if (anyUntried) keys.push(key("dashed: not tried", dashes));
  for (const [mark, text] of Object.entries(MARKS)) {
    if (scene[mark].length) keys.push(key(text, { class: mark }));
  }
  if (plan.lower) keys.push(key("fibre", { class: "fibre" }));
  if (scene.losingFibres.length) keys.push(key("fibre whose cut loses traffic", { class: "fibre losing" }));
  if (scene.lowerPart?.source) keys.push(key("the chosen fibre", { class: "fibre chosen" }));
  byId("legend").replaceChildren(html("strong", {}, scale.title), ...keys);
}

function render() {
  const { verdict, failure, service, place } = state;
  const loads = loadsUnder(verdict, failure);
  const routesBefore = service ? routesOf(plan, verdict, service, null) : null;
  const routesNow = service && failure ? routesOf(plan, verdict, service, failure) : null;
  const scene = drawMap(loads, routesBefore, routesNow);
  const sections = [];
  if (service) sections.push(details.service(verdict, service, failure, routesBefore, routesNow));
  if (failure) sections.push(details.failure(verdict, failure, loads));
  if (place) sections.push(details.place(verdict, place));
  if (state.lowerPart) sections.push(lowerSection(details, state.lowerPart));
  if (!sections.length) sections.push(details.overview(verdict));
  byId("details").replaceChildren(...sections);
  tables.update();
  drawSeries(byId("series"), plan, verdict, failure);
  return scene;
}

function choose(change) {
  Object.assign(state, { lowerPart: null }, change);
  if (change.failure) byId("colour").value = "load";
  const scene = render();
  const links = [...scene.down, ...scene.bottleneck, ...scene.before, ...scene.now];
  map.reveal([...scene.marked, ...links.flatMap(sitesOf)]);
  byId("details").scrollTop = 0;
  byId("details").focus({ preventScroll: true });
  byId("map").scrollIntoView({ block: "nearest" });
}

/** Finds a failure of the other verdict, or one beyond repair, in the verdict on show. */
function sameFailure(other) {
  if (!other) return null;
  // A link's name gains its circuit where a candidate runs beside it.
  const isSameLink = (failure) => failure.kind === "link" && failure.down[0] === other.down?.[0];
  const isSame = (failure) => failure.kind === other.kind && (failure.name === other.name || isSameLink(failure));
  return state.verdict.failures.find(isSame) ?? null;
}

/** Shows the failure of a link or a site if it was tried, and otherwise the place itself. */
function chooseFailureOr(place, failure) {
  if (failure) act.failure(failure);
  else act.place(place);
}

const act = {
  failure: (failure) => choose({ failure, place: null }),
  service: (service) => choose({ service, place: null }),
  place: (place) => choose({ place, failure: null, service: null }),
  beyondRepair: (row) => act.failure(sameFailure(row)),
  /** Shows the state that causes an arc's worst load. */
  worstCase(row) {
    byId("colour").value = "load";
    if (row.cause.kind === "none") act.place(row.arc.link);
    else chooseFailureOr(row.arc.link, sameFailure(row.cause));
  },
  purchase(link) {
    byId("colour").value = "add";
    act.place(link);
  },
  link(link) {
    chooseFailureOr(link, state.verdict.failures.find(({ kind, down }) => kind === "link" && down[0] === link));
  },
  /** Shows the failure of a fibre or a lower site if it was tried, and otherwise what rides on it. */
  lowerPart(part) {
    const failure = plan.lower.failureOf(state.verdict, part);
    if (failure) act.failure(failure);
    else choose({ lowerPart: part, place: null, failure: null, service: null });
  },
  site(site) {
    if (site.onlyBelow) {
      act.lowerPart(plan.lower.sites.find((part) => part.site === site));
      return;
    }
    chooseFailureOr(site, state.verdict.failures.find(({ kind, downSites }) => kind === "node" && downSites[0] === site));
  },
};

function search(event) {
  event.preventDefault();
  byId("found").value = "";
  const query = byId("query").value.trim().toLowerCase();
  if (!query) return;
  const places = [...plan.sites, ...state.verdict.links];
  const nameOf = (place) => plain(place.name).toLowerCase();
  const found = places.find((place) => nameOf(place) === query) ?? places.find((place) => nameOf(place).includes(query));
  if (!found) {
    byId("found").value = "No site or link has that name.";
    return;
  }
  if (found.onlyBelow) act.site(found);
  else act.place(found);
  map.fit(sitesOf(found), Math.max(2, Math.sqrt(plan.sites.length) / 3));
}

function offerColours() {
  const colours = { load: "load", worst: "worst utilisation", loss: "loss at their failure" };
  if (plan.underMetrics) colours.metrics = "worst utilisation under the metrics";
  if (plan.upgrade) colours.add = "capacity to add";
  const select = byId("colour");
  select.append(...Object.entries(colours).map(([value, name]) => html("option", { value }, name)));
  if (plan.upgrade?.purchases.length) select.value = "add";
  else if (plan.igp) select.value = "worst";
  else if (state.verdict.failures[0]?.lost) select.value = "loss";
  else select.value = "load";
  select.addEventListener("change", render);
}

/** An upgrade is for the tuned metrics, so it cannot be shown without them. */
function offerStages() {
  const tuned = byId("tuned");
  const upgraded = byId("after");
  byId("tuning-switch").hidden = !plan.tuning;
  byId("switch").hidden = !plan.upgrade;
  // A browser may bring back the last visit's state.
  tuned.checked = false;
  upgraded.checked = false;
  const showStage = () => {
    let stage = "today";
    if (upgraded.checked) stage = "upgraded";
    else if (tuned.checked) stage = "tuned";
    state.verdict = plan.verdicts.find((verdict) => verdict.stage === stage);
    state.failure = sameFailure(state.failure);
    render();
  };
  tuned.addEventListener("change", () => {
    if (!tuned.checked) upgraded.checked = false;
    showStage();
  });
  upgraded.addEventListener("change", () => {
    if (upgraded.checked && plan.tuning) tuned.checked = true;
    showStage();
  });
}

function offerFibres() {
  if (!plan.lower) return;
  map.addFibres(plan.lower.fibres, act.lowerPart);
  const inFront = byId("fibres-in-front");
  byId("fibre-switch").hidden = false;
  inFront.checked = false;
  inFront.addEventListener("change", () => byId("map").classList.toggle("fibres-in-front", inFront.checked));
}

const details = new Details(plan, act);
const map = new NetworkMap(byId("map"), plan.sites, plan.links, act.link, act.site);
const tables = new Tables(plan, state, act);
offerColours();
offerStages();
offerFibres();
byId("places").append(...plan.sites.map((site) => html("option", { value: plain(site.name) })));
byId("search").addEventListener("submit", search);
byId("zoom-in").addEventListener("click", () => map.zoom(1.5));
byId("zoom-out").addEventListener("click", () => map.zoom(1 / 1.5));
byId("zoom-all").addEventListener("click", () => map.fit(plan.sites));
document.addEventListener("keydown", (event) => {
  if (event.key === "Escape" && !event.target.matches("input, select")) act.place(null);
});
render();
