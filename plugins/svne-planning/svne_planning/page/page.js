/* global byId, html, svg, plain, amount, between, NetworkMap, Table, Details, percent */

// From the viridis scale, whose order shows in any kind of colour blindness and in grey. Width repeats it.
const STEPS = [["#b4bcc8", 1.6], ["#5ec962", 2.4], ["#21918c", 3.2], ["#3b528b", 4.2], ["#440154", 5.5]];

function readPlan(data) {
  const sites = data.sites.map(([name, x, y], index) => ({ name, x, y, index }));
  const links = data.links.map(([name, u, v, capacity, delay, candidate], index) => {
    const ends = `${sites[u].name}–${sites[v].name}`;
    const circuit = name.startsWith(ends) ? name.slice(ends.length) : "";
    return { name, circuit, source: sites[u], target: sites[v], capacity, delay, candidate, add: 0, index };
  });
  const services = data.services.map((name, index) => ({ name, index, demands: [], bandwidth: 0 }));
  data.demands.forEach(([owner, u, v, bandwidth, maxDelay], index) => {
    services[owner].demands.push({ index, source: sites[u], target: sites[v], maxDelay });
    services[owner].bandwidth += bandwidth;
  });
  for (const bought of data.upgrade?.links ?? []) links[bought.link].add = bought.add;
  const verdicts = data.verdicts.map((own, after) => readVerdict(own, after, sites, links, data.upgrade));
  return { ...data, sites, links, services, verdicts };
}

function readVerdict(verdict, after, sites, links, upgrade) {
  const [worst, harms] = [links.map(() => 0), new Map()];
  const tried = new Set();
  for (const failure of [verdict.intact, ...verdict.failures]) {
    failure.down = failure.down_links.map((index) => links[index]);
    failure.downSites = failure.down_sites.map((index) => sites[index]);
    failure.bottleneck = failure.bottleneck_links.map((index) => links[index]);
    for (const index of failure.down_links) {
      worst[index] = Math.max(worst[index], failure.lost);
      tried.add(index);
    }
  }
  for (const failure of verdict.failures) {
    for (const [index] of failure.suffering) harms.set(index, (harms.get(index) ?? 0) + 1);
  }
  const has = (link) => !link.candidate || (after > 0 && link.add > 0);
  return Object.assign(verdict, {
    title: after ? "After the upgrade" : upgrade ? "Before the upgrade" : "The network as it is",
    capacity: links.map((link) => link.capacity + after * link.add),
    links: links.filter(has),
    downtime: new Map(verdict.availability.map(([index, least, most, causes]) => [index, { least, most, causes }])),
    has, worst, tried, harms,
  });
}

const plan = readPlan(JSON.parse(byId("data").textContent));
const state = { verdict: plan.verdicts[0], failure: null, service: null, place: null };
const unit = plan.units.bandwidth ? ` (${plan.units.bandwidth})` : "";

/** A service's routes with nothing down, or under a failure; null where they are left out. */
function routesOf(service, failure) {
  const { routes } = state.verdict;
  if (!routes || (failure && !failure.routes)) return null;
  return service.demands.flatMap((demand) => (failure?.changed.includes(demand.index) ? failure.routes : routes)
    .filter(([index]) => index === demand.index)
    .map(([, bandwidth, delay, ...links]) => ({ demand, bandwidth, delay, links: links.map((i) => plan.links[i]) })));
}

function loadsNow() {
  const loads = [...state.verdict.loads];
  for (const [index, load] of state.failure?.loads ?? []) loads[index] = load;
  return loads;
}

/** Each way to colour the links: its title, a link's value, and where the steps end. */
function scale(kind, loads) {
  const { verdict, failure } = state;
  const quarters = (values, none) => {
    const top = values.reduce((a, b) => Math.max(a, b), 0);
    const ends = top ? [0, top / 4, top / 2, (3 * top) / 4, top] : [0];
    return { ends, names: ends.map((end) => (end ? `to ${amount(end)}` : none)) };
  };
  if (kind === "loss") {
    return { title: `Most lost when it fails${unit}`, value: (link) => verdict.worst[link.index], ...quarters(verdict.worst, "none") };
  }
  if (kind === "add") {
    return { title: `Capacity to add${unit}`, value: (link) => link.add, ...quarters(plan.links.map((link) => link.add), "none") };
  }
  return {
    title: failure?.loads ? "Load under this failure" : "Load with nothing down",
    value: (link) => loads[link.index] / (verdict.capacity[link.index] || Infinity),
    ends: [0.25, 0.5, 0.75, 0.999, 1],
    names: ["to 25 %", "to 50 %", "to 75 %", "over 75 %", "full"],
  };
}

function drawMap(loads, before, now) {
  const { verdict, failure, service, place } = state;
  const kind = byId("colour").value;
  const { title, value, ends, names } = scale(kind, loads);
  const untried = (link) => kind === "loss" && !verdict.tried.has(link.index);
  const linksOf = (routes) => [...new Set((routes ?? []).flatMap((route) => route.links))];
  const scene = {
    style(link) {
      if (!verdict.has(link) && !(kind === "add" && link.add)) return null;
      const [colour, width] = STEPS[ends.findIndex((end, step) => value(link) <= end || step === ends.length - 1)];
      const load = `${amount(loads[link.index])} of ${amount(verdict.capacity[link.index])}${unit}`;
      return { colour, width, dashed: link.candidate || untried(link), tip: `${link.name}: ${load}` };
    },
    down: failure?.down ?? [],
    downSites: failure?.downSites ?? [],
    bottleneck: (failure ?? verdict.intact).bottleneck,
    before: linksOf(before),
    now: linksOf(now),
    marked: [
      ...(service?.demands.flatMap((demand) => [demand.source, demand.target]) ?? []),
      ...(place ? [place.source ?? place, place.target ?? place] : []),
    ],
  };
  map.show(scene);
  const key = (text, look) => html("span", {}, svg("svg", { "aria-hidden": true }, svg("path", { d: "M2 7h22", ...look })), text);
  const dashes = { stroke: STEPS[0][0], "stroke-width": 3, "stroke-dasharray": "6 5" };
  const words = { down: "down", bottleneck: "bottleneck", before: "path with nothing down", now: "path under this failure" };
  byId("legend").replaceChildren(
    html("strong", {}, title),
    ...names.map((name, step) => key(name, { stroke: STEPS[step][0], "stroke-width": STEPS[step][1] })),
    ...(plan.links.some((link) => link.candidate && link.shown) ? [key("dashed: a new link", dashes)] : []),
    ...(verdict.links.some(untried) ? [key("dashed: not tried", dashes)] : []),
    ...Object.keys(words).filter((name) => scene[name].length).map((name) => key(words[name], { class: name })));
  return scene;
}

function render() {
  const { verdict, failure, service, place } = state;
  const loads = loadsNow();
  const before = service && routesOf(service, null);
  const now = service && failure && routesOf(service, failure);
  const scene = drawMap(loads, before, now);
  const parts = [
    service && details.service(verdict, service, failure, before, now),
    failure && details.failure(verdict, failure, loads),
    place && details.place(verdict, place),
  ].filter(Boolean);
  byId("details").replaceChildren(...(parts.length ? parts : [details.overview(verdict)]));
  tables.failures.show(verdict.failures, failure);
  tables.links.show(verdict.links, place);
  tables.services.show((verdict.services ??= servicesOf(verdict)), service);
  return scene;
}

/** Those down longest first, or else those that most failures harm. */
function servicesOf(verdict) {
  const weight = ({ index }) => verdict.downtime.get(index)?.most ?? verdict.harms.get(index) ?? 0;
  return [...plan.services].sort((a, b) => weight(b) - weight(a) || b.bandwidth - a.bandwidth);
}

function choose(change) {
  Object.assign(state, change);
  if (change.failure) byId("colour").value = "load";
  const scene = render();
  const links = [...scene.down, ...scene.bottleneck, ...scene.before, ...scene.now];
  map.reveal([...scene.marked, ...links.flatMap((link) => [link.source, link.target])]);
  byId("details").scrollTop = 0;
  byId("details").focus({ preventScroll: true });
  byId("map").scrollIntoView({ block: "nearest" });
}

const act = {
  failure: (failure) => choose({ failure, place: null }),
  service: (service) => choose({ service, place: null }),
  place: (place) => choose({ place, failure: null, service: null }),
  link(link) {
    const own = state.verdict.failures.find((failure) => failure.kind === "link" && failure.down[0] === link);
    (own ? act.failure : act.place)(own ?? link);
  },
  site(site) {
    const own = state.verdict.failures.find((failure) => failure.kind === "node" && failure.downSites[0] === site);
    (own ? act.failure : act.place)(own ?? site);
  },
};

function makeTables() {
  const text = (name, value) => ({ name, value });
  const number = (name, value, shown) => ({ name, value, text: shown, number: true });
  const kinds = { link: "link", node: "site", group: "group", double: "two links", none: "" };
  const outcomes = { yes: "survives", no: "loses traffic", "not shown": "not shown" };
  const some = (parts) => parts.slice(0, 2).map((part) => part.name).join(", ") + (parts[2] ? ` and ${parts.length - 2} more` : "");
  const downtime = (service) => state.verdict.downtime.get(service.index);
  const load = (link) => [state.verdict.loads[link.index], state.verdict.capacity[link.index]];
  const { upgrade } = plan;
  if (upgrade?.links.length) {
    new Table(byId("buy"), `What to buy, for ${amount(upgrade.cost)}`, [
      text("Link", (row) => row.name),
      number(`Has${unit}`, (row) => plan.links[row.link].capacity, (row) => (row.new ? "new" : undefined)),
      number(`Add${unit}`, (row) => row.add),
      number("Cost", (row) => row.cost),
    ], (row) => {
      byId("colour").value = "add";
      act.place(plan.links[row.link]);
    }).show(upgrade.links);
  }
  if (upgrade?.beyond_repair.length) {
    const site = (id) => plan.sites[new Map(plan.siteOf).get(id)].name;
    const length = (mend) => (mend.length === null ? "" : ` (${amount(mend.length)}${plan.geographic ? " km" : ""})`);
    new Table(byId("beyond"), "What no capacity mends", [
      text("Failure", (row) => row.name),
      number(`Lost${unit}`, (row) => row.lost),
      text("Shortest new link that would", (row) => row.mend.map((mend) =>
        `${site(mend.source)}–${site(mend.target)}${length(mend)}`).join(", ") || "a quicker or a separate way"),
    ], (row) => act.failure(sameAs(row))).show(upgrade.beyond_repair);
  }
  return {
    failures: new Table(byId("failures"), "Failures", [
      text("Failure", (row) => row.name),
      text("Of a", (row) => kinds[row.kind]),
      text("Outcome", (row) => outcomes[row.carried]),
      number(`Lost${unit}`, (row) => row.lost, (row) => between(row.bound, row.lost)),
      plan.verdicts[0].failures.some((row) => row.stranded) && number(`Stranded${unit}`, (row) => row.stranded),
      number("Services short", (row) => row.sufferers),
      text("Bottleneck", (row) => some(row.bottleneck)),
    ].filter(Boolean), act.failure),
    services: new Table(byId("services"), "Services", [
      text("Service", (row) => row.name),
      number(`Bandwidth${unit}`, (row) => row.bandwidth),
      plan.verdicts.every((own) => own.failures.every((row) => row.suffering.length === row.sufferers)) &&
        number("Failures that harm it", (row) => state.verdict.harms.get(row.index) ?? 0),
      plan.verdicts[0].downtime.size > 0 &&
        number("Minutes down a year", (row) => downtime(row).most, (row) => between(downtime(row).least, downtime(row).most)),
    ].filter(Boolean), act.service),
    links: new Table(byId("links"), "Links", [
      text("Link", (row) => row.name),
      number(`Capacity${unit}`, (row) => load(row)[1]),
      number(`Load${unit}`, (row) => load(row)[0]),
      number("Used", (row) => load(row)[0] / (load(row)[1] || Infinity), (row) => percent(...load(row))),
      number(`Delay${plan.units.delay ? ` (${plan.units.delay})` : ""}`, (row) => row.delay),
    ], act.place),
  };
}

function sameAs(failure) {
  return state.verdict.failures.find((own) => own.kind === failure?.kind && own.name === failure.name) ?? null;
}

function find(event) {
  event.preventDefault();
  const [query, places] = [byId("query").value.trim().toLowerCase(), [...plan.sites, ...state.verdict.links]];
  const nameOf = (place) => plain(place.name).toLowerCase();
  const found = query && (places.find((own) => nameOf(own) === query) ?? places.find((own) => nameOf(own).includes(query)));
  byId("found").value = query && !found ? "No site or link has that name." : "";
  if (!found) return;
  act.place(found);
  map.fit([found.source ?? found, found.target ?? found], Math.max(2, Math.sqrt(plan.sites.length) / 3));
}

const details = new Details(plan, act);
const map = new NetworkMap(byId("map"), plan.sites, plan.links, act.link, act.site);
const tables = makeTables();
const colours = { load: "load", loss: "loss at their failure", ...(plan.upgrade && { add: "capacity to add" }) };
byId("colour").append(...Object.entries(colours).map(([value, name]) => html("option", { value }, name)));
byId("colour").value = plan.upgrade?.links.length ? "add" : state.verdict.failures[0]?.lost ? "loss" : "load";
byId("colour").addEventListener("change", render);
byId("places").append(...plan.sites.map((site) => html("option", { value: plain(site.name) })));
byId("search").addEventListener("submit", find);
byId("switch").hidden = !plan.upgrade;
byId("after").checked = false; // a browser may bring back the last visit's state
byId("after").addEventListener("change", () => {
  state.verdict = plan.verdicts[Number(byId("after").checked)];
  state.failure = sameAs(state.failure);
  render();
});
byId("zoom-in").addEventListener("click", () => map.zoom(1.5));
byId("zoom-out").addEventListener("click", () => map.zoom(1 / 1.5));
byId("zoom-all").addEventListener("click", () => map.fit(plan.sites));
document.addEventListener("keydown", (event) => {
  if (event.key === "Escape" && !event.target.matches("input, select")) act.place(null);
});
render();
