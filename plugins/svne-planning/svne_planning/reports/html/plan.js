/* exported readPlan, loadsUnder, routesOf */

// Reads the data that data.py writes, and puts objects in place of its positions.

function readPlan(data) {
  const sites = data.sites.map((site, index) => ({ ...site, index }));
  const links = data.links.map((link, index) => readLink(link, index, sites));
  for (const purchase of data.upgrade?.purchases ?? []) links[purchase.link].add = purchase.add;
  const services = readServices(data, sites);
  const verdicts = data.verdicts.map((verdict, position) => readVerdict(verdict, position > 0, sites, links));
  if (!data.upgrade) verdicts[0].title = "The network as it is";
  return { units: data.units, folded: data.folded, upgrade: data.upgrade, sites, links, services, verdicts };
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
    ...state,
    down: state.down.map((index) => links[index]),
    downSites: state.downSites.map((index) => sites[index]),
    bottleneck: state.bottleneck.map((index) => links[index]),
  };
}

function readVerdict(verdict, isUpgraded, sites, links) {
  const failures = verdict.failures.map((failure) => readState(failure, sites, links));
  const worstLoss = new Map(); // of each link that some failure takes down
  const harmCount = new Map(); // by a service's index, the failures that it suffers from
  for (const failure of failures) {
    for (const link of failure.down) worstLoss.set(link, Math.max(worstLoss.get(link) ?? 0, failure.lost));
    for (const [service] of failure.suffering) harmCount.set(service, (harmCount.get(service) ?? 0) + 1);
  }
  const downtime = new Map();
  for (const [service, least, most, sampled, causes] of verdict.availability) {
    const estimate = sampled && { minutes: sampled[0], least: sampled[1], most: sampled[2] };
    downtime.set(service, { least, most, estimate, causes });
  }
  const has = (link) => !link.candidate || (isUpgraded && link.add > 0);
  const capacity = links.flatMap((link) => link.capacities.map((installed) => installed + (isUpgraded ? link.add : 0)));
  return {
    ...verdict,
    title: isUpgraded ? "After the upgrade" : "Before the upgrade",
    intact: readState(verdict.intact, sites, links),
    links: links.filter(has),
    arcs: links.filter(has).flatMap((link) => link.arcs),
    utilisation: (arc, loads) => (capacity[arc.index] ? loads[arc.index] / capacity[arc.index] : 0),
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
