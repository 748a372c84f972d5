// A sortable table that shows one page of its nodes at a time, so that it stays quick.
"use strict";
{
  const { element } = shocknet;
  const PAGE = 15;
  const alphabet = new Intl.Collator("en", { numeric: true });

  shocknet.NodeTable = class {
    #first = 0;
    #selected = null;

    // A column has a `title`, `values` by node to sort by, and `cell(node)`. It may be `text`, or
    // sort in `ascending` order first. A cell that is more than text may have a `plain(node)` too.
    // Ties keep the order of `nodes`.
    constructor(container, columns, nodes, onPick) {
      Object.assign(this, { columns, onPick, sortedBy: columns[0], ascending: true });
      this.headers = columns.map((column) =>
        element("th", { scope: "col", className: column.text ? "text" : "" },
          element("button", { type: "button", className: "plain", onclick: () => this.#sortBy(column) }, column.title)));
      const turn = (text, pages) => element("button", { type: "button", onclick: () => this.#showFrom(this.#first + pages * PAGE) }, text);
      [this.body, this.count] = [element("tbody"), element("span", { className: "muted" })];
      [this.previous, this.next] = [turn("Previous", -1), turn("Next", 1)];
      container.replaceChildren(
        element("div", { className: "scroll" },
          element("table", {}, element("thead", {}, element("tr", {}, ...this.headers)), this.body)),
        element("div", { className: "controls" }, this.previous, this.next, this.count));
      // For tables.js, which cannot see the other pages.
      this.body.parentElement.allRows = () => this.rows.map((node) => columns.map(({ cell, plain }) => (plain ?? cell)(node)));
      this.show(nodes);
    }

    // `why` says what narrowed the nodes down, if anything did.
    show(nodes, why = "") {
      Object.assign(this, { nodes, why });
      const { values, text } = this.sortedBy, sign = this.ascending ? 1 : -1;
      const compare = text
        ? (a, b) => sign * alphabet.compare(values[a], values[b])
        : (a, b) => Number.isNaN(values[a]) - Number.isNaN(values[b]) || sign * (values[a] - values[b]) || 0;
      this.rows = [...nodes].sort(compare);
      this.headers.forEach((header, i) => {
        header.ariaSort = this.columns[i] !== this.sortedBy ? null : this.ascending ? "ascending" : "descending";
      });
      this.#showFrom(0);
    }

    // Marks a node, and turns to its page.
    select(node) {
      this.#selected = node;
      const row = this.rows.indexOf(node);
      this.#showFrom(row < 0 ? this.#first : row - (row % PAGE));
    }

    #sortBy(column) {
      this.ascending = column === this.sortedBy ? !this.ascending : Boolean(column.ascending);
      this.sortedBy = column;
      this.show(this.nodes, this.why);
    }

    #showFrom(first) {
      this.#first = first;
      const shown = this.rows.slice(first, first + PAGE), total = this.rows.length;
      this.body.replaceChildren(...shown.map((node) =>
        element("tr", { className: node === this.#selected ? "selected" : "", onclick: () => this.onPick(node) },
          ...this.columns.map(({ text, cell }) => element("td", { className: text ? "text" : "" }, cell(node))))));
      const [from, to, all] = [first + 1, first + shown.length, total].map((count) => count.toLocaleString("en"));
      this.count.textContent = `${total ? `${from} to ${to} of ${all}` : "None"} ${this.why}`;
      this.previous.disabled = first === 0;
      this.next.disabled = first + PAGE >= total;
    }
  };
}
