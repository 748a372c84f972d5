// Gives each table of a page a download, and makes it fit a phone. It needs no other script.
"use strict";
{
  const PHONE = 700;
  const NUMBER = String.raw`[<>]?[-+−]?\d[\d,]*(?:\.\d+)?(?:e[-+]?\d+)?[%×]?`;
  const ONE_NUMBER = new RegExp(`^${NUMBER}$`);
  const RANGE = new RegExp(String.raw`^(?:(${NUMBER}) )?\(?(${NUMBER}) ?(?:–|to) ?(${NUMBER})\)?$`);
  // As guard() in spreadsheet.py, but a percentage is a number too.
  const FORMULA = /^['\s]*[=+\-@]/, HARMLESS = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?%?$/i;

  // Parts that the page sets on lines of their own must not run together.
  const textOf = (cell) => (typeof cell === "string" ? cell : [...cell.childNodes].map((part) => (["small", "br"].includes(part.localName) ? " " : "") + part.textContent).join(""));
  const tidy = (text) => text.trim().replace(/\s+/g, " ");
  const plainNumber = (text) => (ONE_NUMBER.test(text) ? text.replace("−", "-").replace(/[,×]|^\+/g, "") : text === "n/a" ? "" : text);

  function entry(text) {
    const guarded = FORMULA.test(text) && !HARMLESS.test(text) ? `'${text}` : text;
    return /[",;\t\r\n]/.test(guarded) ? `"${guarded.replaceAll('"', '""')}"` : guarded;
  }

  // Each a title and its texts. An interval becomes a column for each end, which can be computed with.
  function columnsOf(header, cells) {
    const title = tidy(textOf(header));
    if (header.classList.contains("text")) return [[title, ...cells.map((cell) => textOf(cell).trim())]];
    const texts = cells.map((cell) => tidy(textOf(cell))), ranges = texts.map((text) => RANGE.exec(text));
    if (!ranges.some(Boolean)) return [[title, ...texts.map(plainNumber)]];
    const [value, low, high] = [1, 2, 3].map((part) => ranges.map((range, row) => plainNumber(range ? range[part] ?? "" : part === 1 ? texts[row] : "")));
    return [...(value.some(Boolean) ? [[title, ...value]] : []), [`${title}, from`, ...low], [`${title}, to`, ...high]];
  }

  // By column. One that spans several belongs to the last, since those before it are pictures.
  const headersOf = (table) => [...table.tHead.rows[0].cells].flatMap((header) => [...Array(header.colSpan - 1).fill(null), header]);

  function csvOf(table) {
    const rows = table.allRows?.() ?? [...table.tBodies[0].rows].map((row) => row.cells);
    const columns = headersOf(table).flatMap((header, i) => (header ? columnsOf(header, rows.map((row) => row[i] ?? "")) : []));
    return columns[0].map((_, row) => `${columns.map((column) => entry(column[row])).join(",")}\n`).join("");
  }

  function download(table) {
    const headings = [...document.querySelectorAll("h2, section > h3")];
    const heading = headings.findLast((one) => one.compareDocumentPosition(table) & Node.DOCUMENT_POSITION_FOLLOWING);
    const name = heading?.textContent.toLowerCase().match(/[\p{L}\p{N}]+/gu)?.join("-").slice(0, 80) ?? "table";
    // Without the mark in front, Excel would not read the text as UTF-8.
    const href = URL.createObjectURL(new Blob(["\ufeff", csvOf(table)], { type: "text/csv" }));
    Object.assign(document.createElement("a"), { href, download: `${name}.csv` }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  }

  function fit(table) {
    const fits = () => table.offsetWidth <= table.parentElement.clientWidth;
    table.classList.remove("tight", "stacked");
    if (innerWidth > PHONE || fits()) return;
    table.classList.add("tight");
    if (fits()) return;
    const titles = headersOf(table).map((header) => tidy(header?.textContent ?? ""));
    for (const row of table.tBodies[0].rows) [...row.cells].forEach((cell, i) => (cell.dataset.title = titles[i]));
    table.classList.replace("tight", "stacked");
  }

  const tables = [...document.querySelectorAll("main table")].filter((table) => table.tHead);
  for (const table of tables) {
    const holder = Object.assign(document.createElement("div"), { className: "controls download" });
    holder.append(Object.assign(document.createElement("button"), { type: "button", className: "plain", textContent: "Download as CSV", onclick: () => download(table) }));
    // A table with pages has a row of buttons already.
    if (table.allRows) table.parentElement.nextElementSibling.append(Object.assign(holder, { className: "download" }));
    else table.parentElement.after(holder);
    new MutationObserver(() => fit(table)).observe(table.tBodies[0], { childList: true });
  }
  tables.forEach(fit);
  addEventListener("resize", () => tables.forEach(fit));
}
