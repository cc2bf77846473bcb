/* global svg, plain, FibreMap */
/* exported NetworkMap */

const MARGIN = 36; // pixels around the network
const BOW = 16; // pixels between parallel circuits
const WIDEST_BUNDLE = 80; // pixels; many parallel circuits lie closer, so that they stay on the map
const LABEL_HEIGHT = 15;
const LONGEST_LABEL = 28;
const SHORTEST_WITH_ARROWS = 44; // pixels of a link
const DRAG = 4; // pixels that a pointer may move in a click

/** The half of a link that leaves the site `from`, with an arrowhead if there is room for one. */
function halfLink(from, to, control, middle) {
  const length = Math.hypot(to.left - from.left, to.top - from.top) || 1;
  const alongX = (to.left - from.left) / length;
  const alongY = (to.top - from.top) / length;
  const point = (x, y) => `${x.toFixed(1)} ${y.toFixed(1)}`;
  const nearMiddle = (back, aside) =>
    point(Number(middle[0]) - back * alongX - aside * alongY, Number(middle[1]) - back * alongY + aside * alongX);
  const bend = point((from.left + Number(control[0])) / 2, (from.top + Number(control[1])) / 2);
  const curve = `M${point(from.left, from.top)}Q${bend} `;
  if (length < SHORTEST_WITH_ARROWS) return curve + nearMiddle(0, 0);
  return `${curve}${nearMiddle(3, 0)}M${nearMiddle(9, 4)}L${nearMiddle(3, 0)}L${nearMiddle(9, -4)}`;
}

/** Draws in screen pixels, so that lines and labels keep their size at any zoom. */
class NetworkMap {
  constructor(root, sites, links, onLink, onSite) {
    Object.assign(this, { root, sites, links, scene: null, pending: false });
    const pairs = new Map();
    const pen = document.createElement("canvas").getContext("2d");
    pen.font = "12px system-ui, sans-serif";
    for (const site of sites) {
      const letters = [...plain(site.name)];
      const text = letters.slice(0, LONGEST_LABEL).join("") + (letters[LONGEST_LABEL] ? "…" : "");
      site.label = svg("text", {}, text);
      site.width = pen.measureText(text).width + 2;
      site.degree = 0;
      site.bearings = [];
      site.dot = svg("circle", { "data-site": site.index, class: site.onlyBelow ? "below" : undefined }, svg("title", {}, site.name));
      site.dot.addEventListener("click", () => this.dragged || onSite(site));
    }
    for (const link of links) {
      const key = [link.source.index, link.target.index].sort().join();
      pairs.set(key, [...(pairs.get(key) ?? []), link]);
      link.source.degree += 1;
      link.target.degree += 1;
      for (const [from, to] of [[link.source, link.target], [link.target, link.source]]) {
        from.bearings.push(Math.atan2(to.y - from.y, to.x - from.x));
      }
      link.line = svg("path", { "data-line": link.index });
      for (const arc of link.arcs) arc.line = svg("path", { "data-arc": arc.index });
      link.tip = svg("title");
      link.reach = svg("path", { class: "reach", "data-link": link.index }, link.tip);
      link.reach.addEventListener("click", () => this.dragged || onLink(link));
    }
    this.bundles = [...pairs.values()];
    this.under = svg("g", { class: "overlay" });
    this.lines = svg("g", { class: "circuits" });
    this.over = svg("g", { class: "overlay" });
    const layer = (items, part) => svg("g", {}, items.map((item) => item[part]));
    root.append(this.under, this.lines, this.over, layer(links, "reach"), layer(sites, "dot"), layer(sites, "label"));
    this.listen();
    this.measure();
    new ResizeObserver(() => this.measure()).observe(root);
  }

  /** Lays these fibres beneath all else. */
  addFibres(fibres, onFibre) {
    this.fibreMap = new FibreMap(fibres, (fibre) => this.dragged || onFibre(fibre));
    this.root.prepend(this.fibreMap.layer);
  }

  measure() {
    const { width, height } = this.root.getBoundingClientRect();
    if (window.matchMedia("print").matches || (width === this.width && height === this.height)) return;
    Object.assign(this, { width, height });
    this.root.setAttribute("viewBox", `0 0 ${width} ${height}`);
    this.fit(this.sites);
  }

  /** Show these sites, but zoom in no further than `closest` times the whole. */
  fit(sites, closest = 1) {
    const box = (some) => ["x", "y"].map((axis) => some.reduce(
      ([low, high], site) => [Math.min(low, site[axis]), Math.max(high, site[axis])], [Infinity, -Infinity]));
    const scaleOf = ([[left, right], [top, bottom]]) => Math.min(
      (this.width - 3 * MARGIN) / (right - left || 1e-9), (this.height - 2 * MARGIN) / (bottom - top || 1e-9));
    const [[left, right], [top, bottom]] = box(sites);
    this.whole = scaleOf(box(this.sites));
    this.scale = Math.min(scaleOf(box(sites)), closest * this.whole);
    this.x = (this.width - this.scale * (left + right)) / 2;
    this.y = (this.height - this.scale * (top + bottom)) / 2;
    this.redraw();
  }

  /** Bring these sites into view, if any is outside it. */
  reveal(sites) {
    const outside = (site) => !this.inView(this.x + this.scale * site.x, this.y + this.scale * site.y);
    if (sites.some(outside)) this.fit(sites, this.scale / this.whole);
  }

  inView(x, y) {
    return x >= 0 && y >= 0 && x <= this.width && y <= this.height;
  }

  zoom(factor, x = this.width / 2, y = this.height / 2) {
    const scale = Math.min(Math.max(this.scale * factor, this.whole / 2), this.whole * 500);
    this.x = x - ((x - this.x) * scale) / this.scale;
    this.y = y - ((y - this.y) * scale) / this.scale;
    this.scale = scale;
    this.redraw();
  }

  pan(dx, dy) {
    this.x += dx;
    this.y += dy;
    this.redraw();
  }

  listen() {
    const { root } = this;
    const pointers = new Map();
    const inside = (x, y) => [x - root.getBoundingClientRect().left, y - root.getBoundingClientRect().top];
    root.addEventListener("wheel", (event) => {
      event.preventDefault();
      this.zoom(event.deltaY < 0 ? 1.25 : 0.8, ...inside(event.clientX, event.clientY));
    }, { passive: false });
    root.addEventListener("pointerdown", (event) => {
      pointers.set(event.pointerId, [event.clientX, event.clientY]);
      this.dragged = false;
    });
    window.addEventListener("pointermove", (event) => {
      if (!pointers.has(event.pointerId)) return;
      const [[x, y], now] = [pointers.get(event.pointerId), [event.clientX, event.clientY]];
      this.dragged ||= Math.hypot(now[0] - x, now[1] - y) > DRAG;
      if (!this.dragged) return;
      const other = [...pointers].find(([id]) => id !== event.pointerId)?.[1];
      const apart = (a, b) => Math.hypot(a - other[0], b - other[1]) || 1;
      if (other) this.zoom(apart(...now) / apart(x, y), ...inside(...other));
      else this.pan(now[0] - x, now[1] - y);
      pointers.set(event.pointerId, now);
    });
    for (const kind of ["pointerup", "pointercancel"]) {
      window.addEventListener(kind, (event) => pointers.delete(event.pointerId));
    }
    const keys = {
      ArrowLeft: () => this.pan(60, 0),
      ArrowRight: () => this.pan(-60, 0),
      ArrowUp: () => this.pan(0, 60),
      ArrowDown: () => this.pan(0, -60),
      "+": () => this.zoom(1.5),
      "=": () => this.zoom(1.5),
      "-": () => this.zoom(1 / 1.5),
      0: () => this.fit(this.sites),
    };
    root.addEventListener("keydown", (event) => {
      if (!keys[event.key] || event.ctrlKey || event.metaKey) return;
      event.preventDefault();
      keys[event.key]();
    });
  }

  /**
   * `scene.style(link)` gives nothing if the link is not there. Otherwise its `looks` are one for
   * the whole link, or one for each direction. The rest of the scene are lists.
   */
  show(scene) {
    this.scene = scene;
    const thin = this.links.length > 300 ? 0.6 : 1;
    const strokes = [];
    for (const link of this.links) {
      const style = scene.style(link);
      link.shown = Boolean(style);
      link.reach.style.display = style ? "" : "none";
      link.tip.textContent = plain(style?.tip ?? "");
      if (!style || scene.down.includes(link) || scene.maintenance.includes(link)) continue;
      const parts = style.looks.length === 1 ? [link] : link.arcs;
      parts.forEach((part, position) => {
        const { colour, width } = style.looks[position];
        part.line.setAttribute("stroke", colour);
        part.line.setAttribute("stroke-width", thin * width);
        part.line.setAttribute("stroke-dasharray", style.dashed ? "7 7" : "none");
        strokes.push({ line: part.line, width });
      });
    }
    strokes.sort((a, b) => a.width - b.width); // the strongest lie on top
    this.lines.replaceChildren(...strokes.map((stroke) => stroke.line));
    for (const site of this.sites) {
      site.dot.classList.toggle("down", scene.downSites.includes(site));
      site.dot.classList.toggle("maintenance", scene.maintenanceSites.includes(site));
      site.dot.classList.toggle("marked", scene.marked.includes(site));
    }
    const named = [...scene.down, ...scene.maintenance, ...scene.bottleneck, ...scene.now, ...scene.before];
    const first = [...scene.marked, ...scene.downSites, ...named.flatMap((link) => [link.source, link.target])];
    this.byImportance = [...new Set([...first, ...[...this.sites].sort((a, b) => b.degree - a.degree)])];
    this.draw();
  }

  redraw() {
    if (this.pending || !this.scene) return;
    this.pending = true;
    window.requestAnimationFrame(() => {
      this.pending = false;
      this.draw();
    });
  }

  draw() {
    const radius = Math.min(5.5, Math.max(2.2, (30 * Math.sqrt(this.scale / this.whole)) / Math.sqrt(this.sites.length)));
    for (const site of this.sites) {
      site.left = this.x + this.scale * site.x;
      site.top = this.y + this.scale * site.y;
      site.dot.setAttribute("cx", site.left.toFixed(1));
      site.dot.setAttribute("cy", site.top.toFixed(1));
      site.dot.setAttribute("r", this.scene.downSites.includes(site) ? 7 : radius);
    }
    this.fibreMap?.draw(this.scene.losingFibres, this.scene.lowerPart);
    for (const bundle of this.bundles) {
      const shown = bundle.filter((link) => link.shown);
      const bow = Math.min(BOW, WIDEST_BUNDLE / (shown.length - 1));
      const { source: a, target: b } = bundle[0];
      const length = Math.hypot(b.left - a.left, b.top - a.top) || 1;
      shown.forEach((link, position) => {
        const aside = ((position - (shown.length - 1) / 2) * bow) / length;
        const at = (times) => [
          (a.left + b.left) / 2 - times * aside * (b.top - a.top),
          (a.top + b.top) / 2 + times * aside * (b.left - a.left),
        ].map((value) => value.toFixed(1));
        link.middle = at(1);
        link.shape = `M${a.left.toFixed(1)} ${a.top.toFixed(1)}Q${at(2)} ${b.left.toFixed(1)} ${b.top.toFixed(1)}`;
        link.line.setAttribute("d", link.shape);
        link.reach.setAttribute("d", link.shape);
        link.arcs[0].line.setAttribute("d", halfLink(link.source, link.target, at(2), at(1)));
        link.arcs[1].line.setAttribute("d", halfLink(link.target, link.source, at(2), at(1)));
      });
    }
    const paths = (name, shape = (link) => link.shape, links = this.scene[name]) =>
      links.filter((link) => link.shown).map((link) => svg("path", { class: name, d: shape(link) }));
    const crossed = this.scene.downSites.length ? [] : this.scene.down;
    const closed = this.scene.maintenanceSites.length ? [] : this.scene.maintenance;
    this.under.replaceChildren(...paths("retuned"), ...paths("bottleneck"), ...paths("before"));
    this.over.replaceChildren(...paths("now"), ...paths("down"), ...paths("maintenance"),
      ...paths("closed", (link) => `M${link.middle}m-6 -6h12v12h-12z`, closed),
      ...paths("cross", (link) => `M${link.middle}m-6 -6l12 12m0 -12l-12 12`, crossed));
    this.placeLabels(radius);
  }

  /** The most important first, each on the first free side. One that finds none waits for a zoom. */
  placeLabels(radius) {
    const seen = this.sites.filter((site) => this.inView(site.left, site.top));
    const dots = seen.map((site) => [site.left - radius, site.top - radius, 2 * radius, 2 * radius]);
    const taken = [[this.width - 52, 0, 52, 124]]; // the zoom buttons
    const meets = ([x, y, w, h]) => (other) =>
      x < other[0] + other[2] && other[0] < x + w && y < other[1] + other[3] && other[1] < y + h;
    const stressed = this.scene.marked.length + 2 * (this.scene.down.length + this.scene.bottleneck.length);
    this.byImportance.forEach((site, rank) => {
      const [gap, width, height] = [radius + 3, site.width, LABEL_HEIGHT];
      const sides = [
        [gap, -height / 2], [-gap - width, -height / 2], [-width / 2, -gap - height], [-width / 2, gap],
        [gap, -gap - height + 4], [gap, gap - 4], [-gap - width, -gap - height + 4], [-gap - width, gap - 4],
      ].map(([dx, dy]) => [site.left + dx, site.top + dy, width, height]);
      const onLink = ([x, y]) => {
        const towards = Math.atan2(y + height / 2 - site.top, x + width / 2 - site.left);
        return site.bearings.some((bearing) => Math.cos(bearing - towards) > 0.85);
      };
      sides.sort((a, b) => onLink(a) - onLink(b));
      const free = this.inView(site.left, site.top) ? sides.filter((box) =>
        this.inView(box[0], box[1]) && this.inView(box[0] + width, box[1] + height) && !taken.some(meets(box))) : [];
      const box = free.find((own) => !dots.some(meets(own))) ?? (rank < stressed ? free[0] : undefined);
      site.label.style.display = box ? "" : "none";
      if (!box) return;
      const room = this.sites.length > 100 ? 8 : 2; // a crowded map needs air between its labels
      taken.push([box[0] - room, box[1] - room, width + 2 * room, height + 2 * room]);
      site.label.setAttribute("x", box[0].toFixed(1));
      site.label.setAttribute("y", (box[1] + 11.5).toFixed(1));
    });
  }
}
