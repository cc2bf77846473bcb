/* global html, figure */
/* exported Table */

const PAGE = 15;

/** A table that sorts and filters all its rows, and draws only the first of them. */
class Table {
  /** A column has `name`, `value(row)`, and perhaps `text(row)` and `number`. */
  constructor(section, title, columns, choose) {
    Object.assign(this, { columns, choose, rows: [], most: PAGE, sorted: null, falling: false });
    this.filter = html("input", {
      type: "search",
      placeholder: "Filter",
      "aria-label": `Filter: ${title}`,
      oninput: () => this.arrange(),
    });
    this.heads = columns.map((column) => html("th", { scope: "col", class: column.number ? "number" : undefined },
      html("button", { onclick: () => this.sortBy(column) }, column.name)));
    this.body = html("tbody");
    this.count = html("span", { class: "soft" });
    this.more = html("button", { onclick: () => this.showMore() }, "Show more");
    section.append(
      html("div", { class: "bar" }, html("h2", {}, title), this.filter),
      html("div", { class: "scroll" }, html("table", {}, html("thead", {}, html("tr", {}, this.heads)), this.body)),
      html("p", { class: "more" }, this.count, " ", this.more));
  }

  /** `isChosen(row)` tells which rows to highlight. */
  show(rows, isChosen = () => false) {
    const changed = rows !== this.rows;
    this.rows = rows;
    this.isChosen = isChosen;
    if (changed) this.arrange();
    else this.draw();
  }

  sortBy(column) {
    this.falling = this.sorted === column ? !this.falling : Boolean(column.number);
    this.sorted = column;
    this.heads.forEach((head, position) => {
      if (this.columns[position] !== column) head.removeAttribute("aria-sort");
      else head.setAttribute("aria-sort", this.falling ? "descending" : "ascending");
    });
    this.arrange();
  }

  showMore() {
    this.most *= 4;
    this.draw();
  }

  arrange() {
    const words = this.filter.value.toLowerCase().split(/\s+/).filter(Boolean);
    const texts = this.columns.filter((column) => !column.number);
    const textOf = (row) => texts.map((column) => column.value(row)).join(" ").toLowerCase();
    const matches = (text) => words.every((word) => text.includes(word));
    this.arranged = words.length ? this.rows.filter((row) => matches(textOf(row))) : this.rows;
    if (this.sorted) {
      const order = this.sorted.number ? (a, b) => a - b : new Intl.Collator("en", { numeric: true }).compare;
      const keyed = this.arranged.map((row) => [this.sorted.value(row), row]);
      keyed.sort((a, b) => (this.falling ? order(b[0], a[0]) : order(a[0], b[0])));
      this.arranged = keyed.map(([, row]) => row);
    }
    this.draw();
  }

  draw() {
    const shown = this.arranged.slice(0, this.most);
    const cell = (row) => (column, position) => {
      const text = column.text?.(row) ?? (column.number ? figure(column.value(row)) : column.value(row));
      const content = position ? text : html("button", { class: "plain", onclick: () => this.choose(row) }, text);
      return html("td", { class: column.number ? "number" : undefined }, content);
    };
    this.body.replaceChildren(...shown.map((row) =>
      html("tr", { "aria-current": this.isChosen(row) }, this.columns.map(cell(row)))));
    this.count.textContent = `${figure(shown.length)} of ${figure(this.arranged.length)} shown`;
    this.more.hidden = shown.length === this.arranged.length;
  }
}
