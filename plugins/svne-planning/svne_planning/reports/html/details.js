/* global html, figure, figureRange, counted, percent, utilisationText, withUnit */
/* exported Details */

const FIRST_LISTED = 8;

/** The panel beside the map. `plan` has the figures, and `act` what its buttons do. */
class Details {
  constructor(plan, act) {
    this.plan = plan;
    this.act = act;
    this.traffic = plan.folded ? "folded traffic" : "traffic";
  }

  bandwidth(value) {
    return withUnit(figure(value), this.plan.units.bandwidth);
  }

  utilisation(share) {
    return utilisationText(share, this.plan.limit);
  }

  button(text, onclick) {
    return html("button", { class: "plain", onclick }, text);
  }

  failureButton(failure) {
    return this.button(this.failureName(failure), () => this.act.failure(failure));
  }

  failureName(failure) {
    return this.plan.lower?.partOf(failure)?.title ?? failure.name;
  }

  /** The circuits that ride on a fibre, or pass through a lower site. */
  riders(part) {
    const circuit = (link) =>
      [this.button(link.name, () => this.act.place(link)), this.bandwidth(Math.min(...link.capacities))];
    return this.list(part.site ? "Circuits through it" : "Circuits that ride on it", part.links, circuit);
  }

  /** The fibres that a link rides on, if there is a lower layer. */
  fibresUnder(link) {
    const { lower } = this.plan;
    if (!lower) return [];
    if (lower.unrouted.includes(link)) return [html("p", {}, "It has no route, so it is untested below.")];
    const fibres = lower.fibres.filter((fibre) => fibre.links.includes(link));
    return this.list("Rides on", fibres, (fibre) => [this.button(fibre.title, () => this.act.lowerPart(fibre))]);
  }

  /** A titled list, of which the first few show until more are asked for. `cells(item)` gives a line. */
  list(title, items, cells, total = items.length) {
    if (!items.length) return [];
    const lines = (some) => some.map((item) => html("li", {}, cells(item).map((cell) => html("span", {}, cell))));
    const list = html("ul", { "aria-label": title }, lines(items.slice(0, FIRST_LISTED)));
    const rest = html("p", { class: "soft" });
    const showMore = () => {
      list.append(...lines(items.slice(list.children.length, 5 * list.children.length)));
      tellTheRest();
    };
    const tellTheRest = () => {
      const text = `and ${figure(total - list.children.length)} more`;
      if (items.length > list.children.length) rest.replaceChildren(this.button(text, showMore));
      else rest.replaceChildren(total > items.length ? `${text}, left out for size` : "");
    };
    tellTheRest();
    return [html("h3", {}, title), list, rest];
  }

  section(id, title, close, ...parts) {
    const closeButton = close && html("button", { onclick: close, "aria-label": `Close: ${title}` }, "Close");
    return html("section", { id }, html("div", { class: "bar" }, html("h2", {}, title), closeButton), ...parts);
  }

  fullestLinks(verdict, loads, title = "Fullest links") {
    const utilisation = (arc) => verdict.utilisation(arc, loads);
    const arcs = verdict.arcs.filter((arc) => utilisation(arc) > 0).sort((a, b) => utilisation(b) - utilisation(a));
    return this.list(title, arcs, (arc) =>
      [arc.name, `${this.bandwidth(loads[arc.index])} · ${this.utilisation(utilisation(arc))}`]);
  }

  /** Each line leads to the failure that fills its link. */
  worstLinks(title, rows) {
    return this.list(title, rows, (row) =>
      [this.button(row.arc.name, () => this.act.worstCase(row)), this.utilisation(row.utilisation)]);
  }

  harm(state) {
    const sufferer = ([index, missing]) => {
      const service = this.plan.services[index];
      return [this.button(service.name, () => this.act.service(service)), `−${this.bandwidth(missing)}`];
    };
    return [
      this.list("Bottleneck", state.bottleneckNames, (name) => [name]),
      this.list("Who suffers", state.suffering, sufferer, state.sufferers),
    ];
  }

  overview(verdict) {
    const words = { "yes": "Yes", "no": this.plan.folded ? "Not when folded" : "No", "not shown": "Not shown" };
    const facts = [
      [`Fits ${this.plan.noFailure}`, words[verdict.fits]],
      ["Survives every failure tried", words[verdict.survives]],
      [this.plan.folded ? "Headroom, folded" : "Headroom", `${verdict.headroomText} ×`],
    ];
    const { igp, maintenance, underMetrics } = this.plan;
    const metrics = verdict.stage === "today" ? underMetrics : null;
    if (metrics) facts.push(["Survives under its own metrics", words[metrics.survives]]);
    if (maintenance) facts.unshift(["Down for maintenance", maintenance.name]);
    if (verdict.worstMatrix !== null) facts.push(["Worst matrix", verdict.worstMatrix]);
    const harmful = verdict.failures.filter((failure) => failure.lost);
    return this.section("overview", verdict.title, null,
      html("p", { class: "soft" }, `Choose a link${this.plan.lower ? ", a fibre" : ""} or a site on the map, or a row of a table.`),
      this.list("Answer", facts, (fact) => fact),
      igp && this.worstLinks("Fullest links in any state", verdict.fullest),
      ...this.harm(verdict.intact),
      this.list("Worst failures", harmful, (failure) => [this.failureButton(failure), `−${this.bandwidth(failure.lost)}`]),
      metrics && this.worstLinks("Fullest under its own metrics", metrics.fullest),
      this.fullestLinks(verdict, verdict.loads, `Fullest links ${this.plan.noFailure}`));
  }

  outcome(failure) {
    if (failure.carried === "yes") return failure.stranded ? "All other traffic is carried." : "All traffic is carried.";
    if (failure.carried === "not shown") {
      return `It is not shown that all ${this.traffic} can be carried: the best routes found lose ${this.bandwidth(failure.lost)}.`;
    }
    const lost = withUnit(figureRange(failure.bound, failure.lost), this.plan.units.bandwidth);
    if (this.plan.igp) return `${lost} of the ${this.traffic} is lost under these metrics.`;
    return `${lost} is lost, however the ${this.traffic} is routed.`;
  }

  /** What the metrics make of a failure, which the map shows with the best routes. */
  underMetrics(failure) {
    const same = this.plan.underMetrics.failures.find(({ kind, name }) => kind === failure.kind && name === failure.name);
    const loss = same.lost ? `, and ${this.bandwidth(same.lost)} is lost` : "";
    return html("p", {}, `Under the network's own metrics, the fullest link reaches ${this.utilisation(same.utilisation)}${loss}.`);
  }

  failure(verdict, failure, loads) {
    const parts = [];
    if (failure.stranded) {
      parts.push(html("p", {}, `${this.bandwidth(failure.stranded)} starts or ends at a failed site, and is stranded.`));
    }
    const gap = failure.gapCause ? ` The least loss is not known, as ${failure.gapCause}.` : "";
    parts.push(html("p", {}, html("strong", {}, this.outcome(failure)), gap));
    if (failure.cutOff) parts.push(html("p", {}, `Of that, ${this.bandwidth(failure.cutOff)} has no path.`));
    if (failure.late) parts.push(html("p", {}, `Of that, ${this.bandwidth(failure.late)} misses its delay bound.`));
    if (failure.matrix !== null) parts.push(html("p", {}, `This is for its worst matrix, ${failure.matrix}.`));
    if (this.plan.underMetrics && verdict.stage === "today") parts.push(this.underMetrics(failure));
    const lowerPart = this.plan.lower?.partOf(failure);
    if (lowerPart) {
      parts.push(this.riders(lowerPart));
    } else if (failure.kind === "link") {
      parts.push(this.fibresUnder(failure.down[0]));
    } else {
      parts.push(this.list("Down", [...failure.downSites, ...failure.down], (place) => [place.name]));
    }
    parts.push(...this.harm(failure));
    if (failure.loads) parts.push(this.fullestLinks(verdict, loads));
    else parts.push(html("p", { class: "soft" }, "The new loads are left out for size."));
    return this.section("failure", `${this.failureName(failure)} fails`, () => this.act.failure(null), ...parts);
  }

  paths(title, routes) {
    if (!routes) return [html("h3", {}, title), html("p", { class: "soft" }, "Left out for size.")];
    if (!routes.length) return [html("h3", {}, title), html("p", {}, "None: nothing of it is carried.")];
    return this.list(title, routes, ({ demand, links, bandwidth, delay }) => {
      const arrow = demand.oneWay ? "→" : "↔";
      let site = demand.source;
      let path = site.name;
      for (const link of links) {
        site = link.source === site ? link.target : link.source;
        path += ` ${arrow} ${site.name}${link.circuit}`;
      }
      const bound = demand.maxDelay === null ? "" : ` of ${figure(demand.maxDelay)}`;
      return [path, [this.bandwidth(bandwidth), html("br"), withUnit(`delay ${figure(delay)}${bound}`, this.plan.units.delay)]];
    });
  }

  downtime(verdict, { least, most, estimate, target }) {
    const bounds = figureRange(least, most);
    const folded = this.plan.folded ? ", on folded traffic" : "";
    const parts = [html("strong", {}, `Down ${bounds} ${bounds === "1" ? "minute" : "minutes"} a year${folded}.`)];
    if (estimate) {
      const interval = `${percent(verdict.confidence)} interval: ${figureRange(estimate.least, estimate.most)}`;
      parts.push(` A sampled estimate, which is no proof, gives ${figure(estimate.minutes)} (${interval}).`);
    }
    if (target) parts.push(` Availability target: ${target}.`);
    return html("p", {}, parts);
  }

  /** The failures that take down a link of the service's routes, or that it suffers from. */
  failuresThatTouch(verdict, service, routes) {
    const usedLinks = new Set((routes ?? []).flatMap((route) => route.links));
    const ends = service.demands.flatMap((demand) => [demand.source, demand.target]);
    const missing = (failure) => failure.suffering.find(([index]) => index === service.index)?.[1];
    const fate = (failure) => {
      if (missing(failure)) return `−${this.bandwidth(missing(failure))}`;
      if (failure.downSites.some((site) => ends.includes(site))) return "stranded";
      const mayBeLeftOut = failure.suffering.length < failure.sufferers;
      return mayBeLeftOut ? "" : "rerouted";
    };
    const touching = verdict.failures.filter((failure) => missing(failure) || failure.down.some((link) => usedLinks.has(link)));
    return this.list("Failures that touch it", touching, (failure) => [this.failureButton(failure), fate(failure)]);
  }

  service(verdict, service, failure, routesBefore, routesNow) {
    const downtime = verdict.downtime.get(service.index);
    const way = service.demands.some((demand) => demand.oneWay) ? "one way" : "each way";
    const demands = service.demands.length === 1 ? "" : `, in ${counted(service.demands.length, "demand")}`;
    return this.section("service", service.name, () => this.act.service(null),
      html("p", {}, `It needs ${this.plan.matrices.length ? "up to " : ""}${this.bandwidth(service.bandwidth)} ${way}${demands}.`),
      downtime && this.downtime(verdict, downtime),
      this.paths(`Paths ${this.plan.noFailure}`, routesBefore),
      failure && this.paths(`Paths when ${this.failureName(failure)} fails`, routesNow),
      this.list("Downtime mostly from", downtime?.causes ?? [], ([name, minutes]) => [name, `${figure(minutes)} min`]),
      this.failuresThatTouch(verdict, service, routesBefore));
  }

  /** A link or a site. */
  place(verdict, place) {
    const arcs = verdict.arcs.filter(({ link }) => [link, link.source, link.target].includes(place));
    const load = (arc) => `${figure(verdict.loads[arc.index])} of ${this.bandwidth(verdict.capacity[arc.index])}`;
    const failures = verdict.failures.filter((failure) => failure.down.includes(place) || failure.downSites.includes(place));
    const loss = (failure) => (failure.lost ? `−${this.bandwidth(failure.lost)}` : "survives");
    return this.section("place", place.name, () => this.act.place(null),
      this.list(`Load ${this.plan.noFailure}`, arcs, (arc) => [this.button(arc.name, () => this.act.link(arc.link)), load(arc)]),
      this.fibresUnder(place),
      this.worstLinks("Worst utilisation", verdict.fullest.filter((row) => arcs.includes(row.arc))),
      this.list("Failures tried", failures, (failure) => [this.failureButton(failure), loss(failure)]),
      !failures.length && html("p", { class: "soft" }, "Its own failure was not tried."));
  }
}
