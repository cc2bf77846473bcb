/* global html, amount, between, counted */
/* exported Details, percent */

const LISTED = 8;

const percent = (load, capacity) => (capacity ? `${Math.round((100 * load) / capacity)} %` : "–");

/** The panel beside the map. `plan` has the figures, and `act` what its buttons do. */
class Details {
  constructor(plan, act) {
    Object.assign(this, { plan, act });
  }

  wide(value) {
    return `${amount(value)} ${this.plan.units.bandwidth ?? ""}`.trim();
  }

  button(text, onclick) {
    return html("button", { class: "plain", onclick }, text);
  }

  /** A titled list of [left, right] pairs, of which the first few show until more are asked for. */
  list(title, items, pair, total = items.length) {
    if (!items.length) return [];
    const rows = (some) => some.map((item) => html("li", {}, pair(item).map((part) => html("span", {}, part))));
    const list = html("ul", { "aria-label": title }, rows(items.slice(0, LISTED)));
    const rest = html("p", { class: "soft" });
    const tell = () => {
      const text = `and ${amount(total - list.children.length)} more`;
      const more = () => {
        list.append(...rows(items.slice(list.children.length, 5 * list.children.length)));
        tell();
      };
      if (items.length > list.children.length) rest.replaceChildren(this.button(text, more));
      else rest.replaceChildren(total > items.length ? `${text}, left out for size` : "");
    };
    tell();
    return [html("h3", {}, title), list, rest];
  }

  section(id, title, close, ...parts) {
    const closer = close && html("button", { onclick: close, "aria-label": `Close: ${title}` }, "Close");
    return html("section", { id }, html("div", { class: "bar" }, html("h2", {}, title), closer), ...parts);
  }

  fullest(verdict, loads) {
    const share = (link) => loads[link.index] / (verdict.capacity[link.index] || Infinity);
    const links = this.plan.links.filter(share).sort((a, b) => share(b) - share(a));
    return this.list("Fullest links", links, (link) =>
      [link.name, `${this.wide(loads[link.index])} · ${percent(loads[link.index], verdict.capacity[link.index])}`]);
  }

  harm(finding) {
    return [
      this.list("Bottleneck", finding.bottleneck, (link) => [link.name]),
      this.list("Who suffers", finding.suffering, ([index, missing]) => {
        const service = this.plan.services[index];
        return [this.button(service.name, () => this.act.service(service)), `−${this.wide(missing)}`];
      }, finding.sufferers),
    ];
  }

  overview(verdict) {
    const words = { yes: "Yes", no: "No", "not shown": "Not shown" };
    const harmful = verdict.failures.filter((failure) => failure.lost);
    const facts = [
      ["Fits with nothing down", words[verdict.answers.fits]],
      ["Survives every failure tried", words[verdict.answers.survives]],
      ["Headroom", `${amount(verdict.headroom)} ×`],
    ];
    return this.section("overview", verdict.title, null,
      html("p", { class: "soft" }, "Choose a link or a site on the map, or a row of a table."),
      this.list("Answer", facts, (pair) => pair),
      ...this.harm(verdict.intact),
      this.list("Worst failures", harmful, (failure) =>
        [this.button(failure.name, () => this.act.failure(failure)), `−${this.wide(failure.lost)}`]),
      this.fullest(verdict, verdict.loads));
  }

  failure(verdict, failure, loads) {
    const lost = `${between(failure.bound, failure.lost)} ${this.plan.units.bandwidth ?? ""}`.trim();
    const says = {
      yes: failure.stranded ? "All other traffic is carried." : "All traffic is carried.",
      no: `${lost} is lost, however the traffic is routed.`,
      "not shown": `Not shown to survive: ${lost} is lost.`,
    };
    return this.section("failure", `${failure.name} fails`, () => this.act.failure(null),
      failure.stranded > 0 && html("p", {}, `${this.wide(failure.stranded)} ends at what failed, and is stranded.`),
      html("p", {}, html("strong", {}, says[failure.carried]), failure.gap_cause && ` A range, as ${failure.gap_cause}.`),
      failure.kind !== "link" && this.list("Down", [...failure.downSites, ...failure.down], (part) => [part.name]),
      ...this.harm(failure),
      failure.loads ? this.fullest(verdict, loads) : html("p", { class: "soft" }, "The new loads are left out for size."));
  }

  paths(title, routes) {
    if (!routes) return [html("h3", {}, title), html("p", { class: "soft" }, "Left out for size.")];
    if (!routes.length) return [html("h3", {}, title), html("p", {}, "None: nothing of it is carried.")];
    return this.list(title, routes, (route) => {
      let site = route.demand.source;
      const steps = route.links.map((link) => {
        site = link.source === site ? link.target : link.source;
        return ` → ${site.name}${link.circuit}`;
      });
      const bound = route.demand.maxDelay === null ? "" : ` of ${amount(route.demand.maxDelay)}`;
      const delay = `delay ${amount(route.delay)}${bound} ${this.plan.units.delay ?? ""}`.trim();
      return [route.demand.source.name + steps.join(""), [this.wide(route.bandwidth), html("br"), delay]];
    });
  }

  service(verdict, service, failure, before, now) {
    const downtime = verdict.downtime.get(service.index);
    const missing = (own) => own.suffering.find(([index]) => index === service.index)?.[1];
    const used = new Set((before ?? []).flatMap((route) => route.links));
    const touching = verdict.failures.filter((own) => missing(own) || own.down.some((link) => used.has(link)));
    const fate = (own) => {
      if (missing(own)) return `−${this.wide(missing(own))}`;
      const ends = service.demands.flatMap((demand) => [demand.source, demand.target]);
      if (own.downSites.some((site) => ends.includes(site))) return "stranded";
      return own.suffering.length < own.sufferers ? "" : "rerouted";
    };
    return this.section("service", service.name, () => this.act.service(null),
      html("p", {}, `${this.wide(service.bandwidth)} in ${counted(service.demands.length, "demand")}. `,
        downtime && html("strong", {}, `Down ${between(downtime.least, downtime.most)} minutes a year.`)),
      this.paths("Paths with nothing down", before),
      failure && this.paths(`Paths when ${failure.name} fails`, now),
      this.list("Downtime mostly from", downtime?.causes ?? [], ([name, minutes]) => [name, `${amount(minutes)} min`]),
      this.list("Failures that touch it", touching, (own) => [this.button(own.name, () => this.act.failure(own)), fate(own)]));
  }

  place(verdict, place) {
    const links = place.source ? [place] : this.plan.links.filter((link) => [link.source, link.target].includes(place));
    const failures = verdict.failures.filter((own) => own.down.includes(place) || own.downSites.includes(place));
    const load = (link) => `${amount(verdict.loads[link.index])} of ${this.wide(verdict.capacity[link.index])}`;
    return this.section("place", place.name, () => this.act.place(null),
      this.list("Load with nothing down", links.filter(verdict.has), (link) =>
        [this.button(link.name, () => this.act.link(link)), load(link)]),
      this.list("Failures tried", failures, (own) => [this.button(own.name, () => this.act.failure(own)), `−${this.wide(own.lost)}`]),
      !failures.length && html("p", { class: "soft" }, "Its own failure was not tried."));
  }
}
