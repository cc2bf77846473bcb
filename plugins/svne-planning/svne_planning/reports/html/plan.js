/* global readLowerLayer */
/* exported readPlan, loadsUnder, routesOf */

// Reads the data that data.py writes, and puts objects in place of its positions.

const STAGE_TITLES = { today: "Before the upgrade", tuned: "After tuning", upgraded: "After the upgrade" };

function readPlan(data) {
  const sites = data.sites.map((site, index) => ({ ...site, index }));
  const links = data.links.map((link, index) => readLink(link, index, sites));
  for (const purchase of data.upgrade?.purchases ?? []) links[purchase.link].add = purchase.add;
  const services = readServices(data, sites);
  const arcs = links.flatMap((link) => link.arcs);
  const verdicts = data.verdicts.map((verdict) => readVerdict(verdict, sites, links));
  if (data.tuning) verdicts[0].title = "Before tuning";
  else if (!data.upgrade) verdicts[0].title = data.maintenance ? "During the maintenance" : "The network as it is";
  const maintenance = data.maintenance && {
    name: data.maintenance.name,
    links: data.maintenance.links.map((index) => links[index]),
    sites: data.maintenance.sites.map((index) => sites[index]),
  };
  const underMetrics = data.underMetrics && {
    survives: data.underMetrics.survives,
    failures: data.underMetrics.failures.map(withUtilisation),
    ...readWorst(data.underMetrics.worst, arcs),
  };
  const tuning = data.tuning && {
    before: data.tuning.before ?? Infinity,
    after: data.tuning.after ?? Infinity,
    changes: data.tuning.changes.map((change) => ({ ...change, arc: arcs[change.arc] })),
  };
  const lower = readLowerLayer(data.lower, sites, links);
  const { units, folded, igp, limit, matrices, upgrade } = data;
  const noFailure = maintenance ? "with nothing else down" : "with nothing down";
  return {
    units, folded, igp, limit, matrices, upgrade, maintenance, underMetrics, tuning, noFailure, lower, sites, links, services, verdicts,
  };
}

/** The data has null for the utilisation of a loaded link without capacity. */
function withUtilisation(row) {
  return { ...row, utilisation: row.utilisation ?? Infinity };
}

/** `worst` has each arc's worst case by its index, and `fullest` ranks those that carry something. */
function readWorst(rows, arcs) {
  const worst = rows.map(([utilisation, load, kind, name, matrix], index) =>
    withUtilisation({ arc: arcs[index], utilisation, load, cause: { kind, name }, matrix }));
  const rank = (row) => Math.round(1e9 * Math.min(row.utilisation, 1e9));
  return { worst, fullest: worst.filter((row) => row.load).sort((a, b) => rank(b) - rank(a)) };
}

/** A link has two arcs, forward and backward. Loads and capacities are listed by an arc's index. */
function readLink(row, index, sites) {
  const source = sites[row.source];
  const target = sites[row.target];
  const circuit = row.name.slice(`${source.name}–${target.name}`.length);
  const link = { ...row, index, source, target, circuit, add: 0 };
  link.arcs = [
    { link, index: 2 * index, name: `${source.name}→${target.name}${circuit}` },
    { link, index: 2 * index + 1, name: `${target.name}→${source.name}${circuit}` },
  ];
  return link;
}

function readServices(data, sites) {
  const services = data.services.map((name, index) => ({ name, index, demands: [], bandwidth: 0 }));
  data.demands.forEach(([service, source, target, bandwidth, oneWay, maxDelay], index) => {
    services[service].demands.push({ index, source: sites[source], target: sites[target], oneWay, maxDelay });
    services[service].bandwidth += bandwidth;
  });
  return services;
}

function readState(state, sites, links) {
  return {
    ...withUtilisation(state),
    down: state.down.map((index) => links[index]),
    downSites: state.downSites.map((index) => sites[index]),
    bottleneck: state.bottleneck.map((index) => links[index]),
  };
}

function readVerdict(verdict, sites, links) {
  const isUpgraded = verdict.stage === "upgraded";
  const failures = verdict.failures.map((failure) => readState(failure, sites, links));
  const worstLoss = new Map(); // of each link that some failure takes down
  const harmCount = new Map(); // by a service's index, the failures that it suffers from
  for (const failure of failures) {
    for (const link of failure.down) worstLoss.set(link, Math.max(worstLoss.get(link) ?? 0, failure.lost));
    for (const [service] of failure.suffering) harmCount.set(service, (harmCount.get(service) ?? 0) + 1);
  }
  const downtime = new Map();
  for (const [service, least, most, sampled, target, causes] of verdict.availability) {
    const estimate = sampled && { minutes: sampled[0], least: sampled[1], most: sampled[2] };
    downtime.set(service, { least, most, estimate, target, causes });
  }
  const has = (link) => !link.candidate || (isUpgraded && link.add > 0);
  const capacity = links.flatMap((link) => link.capacities.map((installed) => installed + (isUpgraded ? link.add : 0)));
  return {
    ...verdict,
    ...readWorst(verdict.worst, links.flatMap((link) => link.arcs)),
    title: STAGE_TITLES[verdict.stage],
    intact: readState(verdict.intact, sites, links),
    links: links.filter(has),
    arcs: links.filter(has).flatMap((link) => link.arcs),
    utilisation: (arc, loads) => (loads[arc.index] ? loads[arc.index] / capacity[arc.index] : 0),
    failures, capacity, has, worstLoss, harmCount, downtime,
  };
}

/** Each arc's load under a failure, or with nothing down if there is none. */
function loadsUnder(verdict, failure) {
  const loads = [...verdict.loads];
  for (const [link, forward, backward] of failure?.loads ?? []) {
    loads[2 * link] = forward;
    loads[2 * link + 1] = backward;
  }
  return loads;
}

/** A service's routes under a failure, or with nothing down; null where they are left out for size. */
function routesOf(plan, verdict, service, failure) {
  if (!verdict.routes || (failure && !failure.routes)) return null;
  return service.demands.flatMap((demand) => {
    const rows = failure?.changed.includes(demand.index) ? failure.routes : verdict.routes;
    return rows
      .filter(([index]) => index === demand.index)
      .map(([, bandwidth, delay, ...links]) => ({ demand, bandwidth, delay, links: links.map((index) => plan.links[index]) }));
  });
}
