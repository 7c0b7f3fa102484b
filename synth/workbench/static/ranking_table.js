// This module shows a ranking's rows, sorted and filtered, with the chosen rows' errors over each other.

import { chart } from "./chart.js";
import { button, fill, h } from "./dom.js";

const FIRST_CHOSEN = 3;
const MOST_CHOSEN = 6;

function order(a, b) {
  const number = (text) => Number(text.replace(/^inf$/, "Infinity"));
  return number(a) - number(b) || a.localeCompare(b, "en", { numeric: true });
}

/** `open` is called with a row's place in the ranking. */
export function rankingTable({ id, table }, open) {
  const { lines } = table.chart;
  const chosen = new Set(lines.flatMap((line, i) => (line ? [i] : [])).slice(0, FIRST_CHOSEN));
  const [plot, body, count] = [h("div"), h("tbody"), h("span.note", { role: "status" })];
  const filter = h("input", { type: "search", placeholder: "Filter, as sine+3", "aria-label": "Filter the rows", oninput: list });
  const passing = h("input", { type: "checkbox", onchange: list });
  const enlarged = h("input", { type: "checkbox", onchange: draw });
  const boxes = [];
  let [column, sense] = [0, 1];

  const rows = table.rows.map((row, i) => {
    const toggle = () => (chosen.delete(i) || chosen.add(i), draw());
    boxes[i] = h("input", { type: "checkbox", checked: chosen.has(i), "aria-label": `Plot ${row.chain}`, onchange: toggle });
    const cell = (text, at) =>
      at === 1 && row.opens ? h("td", button(text, () => open(i), ".link", "Open this design")) : h(at === 2 ? `td.${row.passes ? "passes" : "fails"}` : "td", text);
    return { ...row, element: h("tr", h("td", boxes[i]), row.cells.map(cell)) };
  });
  const meanings = new Map(table.legend);
  const headings = table.headings.map((heading, at) =>
    h("th", { scope: "col", title: meanings.get(heading.replace(/ \(.*/, "")) }, button(heading, () => (([column, sense] = [at, at === column ? -sense : 1]), list()))));

  function list() {
    const words = filter.value.toLowerCase().split(/\s+/);
    const isMissing = (row) => ["", "-"].includes(row.cells[column]);
    const shown = rows
      .filter((row) => (row.passes || !passing.checked) && words.every((word) => `${row.chain} ${row.cells.at(-1)}`.toLowerCase().includes(word)))
      .sort((a, b) => isMissing(a) - isMissing(b) || sense * order(a.cells[column], b.cells[column]));
    headings.forEach((heading, at) => (heading.ariaSort = at !== column ? null : sense > 0 ? "ascending" : "descending"));
    fill(body, shown.map((row) => row.element));
    count.textContent = `${shown.length} of ${table.count}`;
  }

  function draw() {
    boxes.forEach((box, i) => (box.disabled = !lines[i] || (chosen.size >= MOST_CHOSEN && !chosen.has(i))));
    fill(plot, chart({ ...table.chart, lines: [...chosen].map((i) => lines[i]) }, { width: 680, height: 200, enlarged: enlarged.checked }));
  }

  list();
  draw();
  return [
    h("div.overlay", plot, h("label.corner", enlarged, "Enlarge")),
    h("div.toolbar", filter, h("label", passing, "Passing only"), count, h("span.spacer"), h("a", { href: `rankings/${id}/ranking.csv`, download: "ranking.csv" }, "ranking.csv")),
    h("div.scroll", h("table.grid.ranking", h("thead", h("tr", h("th", { scope: "col" }, "plot"), headings)), body)),
    h("details", h("summary", "What the columns mean"), table.legend.map(([term, meaning]) => h("p.note", h("b", `${term}: `), meaning))),
  ];
}
