/* global byId, figure, figureRange, percent, columnTitle, Table */
/* exported Tables */

const KIND_NAMES = { link: "link", node: "site", group: "risk group", double: "two links" };

const textColumn = (name, value) => ({ name, value });

/** It sorts by `value(row)`, and shows `text(row)` if that is given. */
const numberColumn = (name, value, text) => ({ name, value, text, number: true });

function firstNames(names) {
  const shown = names.slice(0, 2).join(", ");
  return names.length > 2 ? `${shown} and ${figure(names.length - 2)} more` : shown;
}

/** The tables below the map. `state.verdict` is the network on show, and `act` has what a row does. */
class Tables {
  constructor(plan, state, act) {
    this.plan = plan;
    this.state = state;
    this.act = act;
    this.lostTitle = this.bandwidthTitle(plan.folded ? "Lost, folded" : "Lost");
    if (plan.upgrade?.purchases.length) this.purchaseTable().show(plan.upgrade.purchases);
    if (plan.upgrade?.beyondRepair.length) this.beyondRepairTable().show(plan.upgrade.beyondRepair);
    this.failures = this.failureTable();
    this.services = this.serviceTable();
    this.arcs = this.arcTable();
    this.rankedServices = new Map(plan.verdicts.map((verdict) => [verdict, this.worstFirst(verdict)]));
  }

  update() {
    const { verdict, failure, service, place } = this.state;
    this.failures.show(verdict.failures, (row) => row === failure);
    this.services.show(this.rankedServices.get(verdict), (row) => row === service);
    this.arcs.show(verdict.arcs, (row) => row.link === place);
  }

  bandwidthTitle(title) {
    return columnTitle(title, this.plan.units.bandwidth);
  }

  /** The services that are down longest come first, or else those that most failures harm. */
  worstFirst(verdict) {
    const rank = ({ index }) => {
      const downtime = verdict.downtime.get(index);
      if (downtime) return downtime.estimate?.minutes ?? downtime.least;
      return verdict.harmCount.get(index) ?? 0;
    };
    return [...this.plan.services].sort((a, b) => rank(b) - rank(a) || b.bandwidth - a.bandwidth);
  }

  purchaseTable() {
    const linkOf = (row) => this.plan.links[row.link];
    const installed = (row) => {
      const [forward, backward] = linkOf(row).capacities;
      if (linkOf(row).candidate) return "new";
      return forward === backward ? figure(forward) : `${figure(forward)}, back ${figure(backward)}`;
    };
    const columns = [
      textColumn("Link", (row) => linkOf(row).name),
      numberColumn(this.bandwidthTitle("Has"), (row) => linkOf(row).capacities[0], installed),
      numberColumn(this.bandwidthTitle("Add"), (row) => row.add, (row) => row.addText),
      numberColumn("Cost", (row) => row.cost),
    ];
    const title = `What to buy, for ${figure(this.plan.upgrade.cost)}`;
    return new Table(byId("buy"), title, columns, (row) => this.act.purchase(linkOf(row)));
  }

  beyondRepairTable() {
    const columns = [
      textColumn("Failure", (row) => row.name),
      numberColumn(this.lostTitle, (row) => row.lost),
      textColumn("What would mend it", (row) => row.mend),
    ];
    return new Table(byId("beyond"), "What no capacity mends", columns, this.act.beyondRepair);
  }

  failureTable() {
    const outcomes = {
      "yes": "survives",
      "no": this.plan.folded ? "loses folded traffic" : "loses traffic",
      "not shown": "not shown",
    };
    const columns = [
      textColumn("Failure", (row) => row.name),
      textColumn("Kind", (row) => KIND_NAMES[row.kind]),
      textColumn("Outcome", (row) => outcomes[row.carried]),
      numberColumn(this.lostTitle, (row) => row.lost, (row) => figureRange(row.bound, row.lost)),
    ];
    if (this.plan.verdicts[0].failures.some((failure) => failure.stranded)) {
      columns.push(numberColumn(this.bandwidthTitle("Stranded"), (row) => row.stranded));
    }
    columns.push(numberColumn("Services that suffer", (row) => row.sufferers));
    columns.push(textColumn("Bottleneck", (row) => firstNames(row.bottleneckNames)));
    return new Table(byId("failures"), "Failures", columns, this.act.failure);
  }

  serviceTable() {
    const { verdicts } = this.plan;
    const downtime = (row) => this.state.verdict.downtime.get(row.index);
    const columns = [
      textColumn("Service", (row) => row.name),
      numberColumn(this.bandwidthTitle("Bandwidth"), (row) => row.bandwidth),
    ];
    const listsAllWhoSuffer = (failure) => failure.suffering.length === failure.sufferers;
    if (verdicts.every((verdict) => verdict.failures.every(listsAllWhoSuffer))) {
      columns.push(numberColumn("Failures that harm it", (row) => this.state.verdict.harmCount.get(row.index) ?? 0));
    }
    if (verdicts[0].downtime.size) {
      const bounds = (row) => figureRange(downtime(row).least, downtime(row).most);
      columns.push(numberColumn("Minutes down a year", (row) => downtime(row).most, bounds));
    }
    if (verdicts.some((verdict) => verdict.confidence)) {
      const estimate = (row) => downtime(row).estimate;
      const text = (row) => (estimate(row) ? figure(estimate(row).minutes) : "");
      columns.push(numberColumn("Sampled estimate", (row) => estimate(row)?.minutes ?? 0, text));
    }
    return new Table(byId("services"), "Services", columns, this.act.service);
  }

  arcTable() {
    const utilisation = (arc) => this.state.verdict.utilisation(arc, this.state.verdict.loads);
    const columns = [
      textColumn("Link", (arc) => arc.name),
      numberColumn(this.bandwidthTitle("Capacity"), (arc) => this.state.verdict.capacity[arc.index]),
      numberColumn(this.bandwidthTitle("Load"), (arc) => this.state.verdict.loads[arc.index]),
      numberColumn("Utilisation", utilisation, (arc) => percent(utilisation(arc))),
      numberColumn(columnTitle("Delay", this.plan.units.delay), (arc) => arc.link.delay),
    ];
    return new Table(byId("links"), "Links by direction, with nothing down", columns, (arc) => this.act.place(arc.link));
  }
}
