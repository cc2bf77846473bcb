/* global byId, figure, figureRange, utilisationText, columnTitle, Table */
/* exported Tables */

const KIND_NAMES = { link: "link", node: "site", group: "risk group", domain: "domain", double: "two links" };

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
    if (plan.tuning?.changes.length) this.changeTable().show(plan.tuning.changes);
    this.fullest = this.fullestTable();
    this.failures = this.failureTable();
    this.services = this.serviceTable();
    this.arcs = this.arcTable();
    this.rankedServices = new Map(plan.verdicts.map((verdict) => [verdict, this.worstFirst(verdict)]));
  }

  update() {
    const { verdict, failure, service, place } = this.state;
    const isCause = (row) => row.cause.kind === failure?.kind && row.cause.name === failure.name;
    this.fullest.show((this.plan.underMetrics ?? verdict).fullest, isCause);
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

  utilisationColumn(name, value) {
    return numberColumn(name, value, (row) => utilisationText(value(row), this.plan.limit));
  }

  /** Beside the best routes, it is for today's network under its metrics, if it has any. */
  fullestTable() {
    const { igp, underMetrics, matrices, verdicts } = this.plan;
    const capacity = (row) => (underMetrics ? verdicts[0] : this.state.verdict).capacity[row.arc.index];
    const columns = [
      textColumn("Link", (row) => row.arc.name),
      this.utilisationColumn("Worst utilisation", (row) => row.utilisation),
      numberColumn(this.bandwidthTitle("Load"), (row) => row.load),
      numberColumn(this.bandwidthTitle("Capacity"), capacity),
      textColumn("Failure", (row) => row.cause.name),
    ];
    if (matrices.length) columns.push(textColumn("Matrix", (row) => row.matrix ?? ""));
    let title = "The fullest links on the routes that were found";
    if (igp) title = "The fullest links";
    if (underMetrics) title = "The fullest links today, under the network's own metrics";
    return new Table(byId("fullest"), title, columns, this.act.worstCase);
  }

  changeTable() {
    const { tuning, verdicts, limit } = this.plan;
    const worstIn = (verdict) => (row) => verdict.worst[row.arc.index].utilisation;
    const columns = [
      textColumn("Link", (row) => row.arc.name),
      numberColumn("Old metric", (row) => row.old, (row) => String(row.old)),
      numberColumn("New metric", (row) => row.new, (row) => String(row.new)),
      this.utilisationColumn("Worst before", worstIn(verdicts[0])),
      this.utilisationColumn("Worst after", worstIn(verdicts[1])),
    ];
    const gain = `from ${utilisationText(tuning.before, limit)} to ${utilisationText(tuning.after, limit)}`;
    const title = `Metrics to change, which take the worst utilisation ${gain}`;
    return new Table(byId("changes"), title, columns, (row) => this.act.place(row.arc.link));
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
      textColumn("Kind", (row) => this.plan.lower?.partOf(row)?.noun ?? KIND_NAMES[row.kind]),
      textColumn("Outcome", (row) => outcomes[row.carried]),
      numberColumn(this.lostTitle, (row) => row.lost, (row) => figureRange(row.bound, row.lost)),
    ];
    if (this.plan.verdicts[0].failures.some((failure) => failure.stranded)) {
      columns.push(numberColumn(this.bandwidthTitle("Stranded"), (row) => row.stranded));
    }
    if (this.plan.igp) columns.push(this.utilisationColumn("Fullest link", (row) => row.utilisation));
    if (this.plan.matrices.length) columns.push(textColumn("Worst matrix", (row) => row.matrix ?? ""));
    if (this.plan.lower) {
      const circuits = (row) => this.plan.lower.partOf(row)?.links ?? [];
      columns.push(textColumn("Circuits down", (row) => firstNames(circuits(row).map((link) => link.name))));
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
      numberColumn(this.bandwidthTitle(this.plan.matrices.length ? "Peak bandwidth" : "Bandwidth"), (row) => row.bandwidth),
    ];
    const listsAllWhoSuffer = (failure) => failure.suffering.length === failure.sufferers;
    if (verdicts.every((verdict) => verdict.failures.every(listsAllWhoSuffer))) {
      columns.push(numberColumn("Failures that harm it", (row) => this.state.verdict.harmCount.get(row.index) ?? 0));
    }
    if (verdicts[0].downtime.size) {
      const bounds = (row) => figureRange(downtime(row).least, downtime(row).most);
      columns.push(numberColumn("Minutes down a year", (row) => downtime(row).most, bounds));
    }
    if ([...verdicts[0].downtime.values()].some(({ target }) => target)) {
      columns.push(textColumn("Availability target", (row) => downtime(row).target));
    }
    if (verdicts.some((verdict) => verdict.confidence)) {
      const estimate = (row) => downtime(row).estimate;
      const text = (row) => (estimate(row) ? figure(estimate(row).minutes) : "");
      columns.push(numberColumn("Sampled estimate", (row) => estimate(row)?.minutes ?? 0, text));
    }
    return new Table(byId("services"), "Services", columns, this.act.service);
  }

  metricOf(arc) {
    const changes = this.state.verdict.stage === "today" ? [] : this.plan.tuning?.changes ?? [];
    return changes.find((change) => change.arc === arc)?.new ?? arc.link.metrics[arc.index % 2];
  }

  arcTable() {
    const utilisation = (arc) => this.state.verdict.utilisation(arc, this.state.verdict.loads);
    const columns = [
      textColumn("Link", (arc) => arc.name),
      numberColumn(this.bandwidthTitle("Capacity"), (arc) => this.state.verdict.capacity[arc.index]),
      numberColumn(this.bandwidthTitle("Load"), (arc) => this.state.verdict.loads[arc.index]),
      this.utilisationColumn("Utilisation", utilisation),
      numberColumn(columnTitle("Delay", this.plan.units.delay), (arc) => arc.link.delay),
    ];
    if (this.plan.igp) columns.push(numberColumn("Metric", (arc) => this.metricOf(arc)));
    return new Table(byId("links"), `Links by direction, ${this.plan.noFailure}`, columns, (arc) => this.act.place(arc.link));
  }
}
