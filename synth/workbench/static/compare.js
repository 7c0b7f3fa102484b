// This screen sets the kept variants side by side, and marks where each differs from the first.

import { ask } from "./api.js";
import { chart } from "./chart.js";
import { button, empty, h, refill, waiting } from "./dom.js";
import { changed, current, go, inTurn, page, replaceText, say, source, work } from "./work.js";

export function keepVariant() {
  return inTurn(() => {
    const same = work.variants.find(({ text }) => text === work.text);
    const name = same?.name ?? [..."ABCDEFGHIJK"].find((letter) => !work.variants.some((variant) => variant.name === letter));
    if (!name) throw new Error("No more variants can be kept. Drop one under Compare.");
    if (!same) work.variants = [...work.variants, { name, ...source() }];
    say(`${same ? "This is kept already" : "Kept"} as variant ${name}.`);
  });
}

function drop(variant) {
  if (variant.text !== work.text && !confirm(`Drop variant ${variant.name}?`)) return;
  work.variants = work.variants.filter((other) => other !== variant);
  changed();
}

function heading(variant) {
  const actions = variant.name
    ? [button("Try", async () => (await replaceText(variant.text)) && go("try"), ".quiet"), button("Drop", () => drop(variant), ".quiet")]
    : button("Keep", keepVariant, ".quiet");
  return h("th", { scope: "col" }, h("div.row", h("b", label(variant)), actions));
}

const label = ({ name }) => (name ? `Variant ${name}` : "Present design");

function comparison({ rows, chart: plot, failure }, variants) {
  if (failure) return h("p.notice.bad", failure);
  const cell = (text, first) => h(["passes", "fails"].includes(text) ? `td.${text}` : "td", text === first ? text : h("mark", text || "none"));
  const body = rows.map((row, i) => [
    row.part !== rows[i - 1]?.part && h("tr", h("th.stage", { colspan: variants.length + 1 }, row.part)),
    h("tr", h("th", { scope: "row" }, row.label), row.cells.map((text) => cell(text, row.cells[0]))),
  ]);
  const lines = plot?.lines.map((line, i) => line && { ...line, label: label(variants[i]) });
  return h("div.side",
    h("div", h("table.grid.comparison", h("thead", h("tr", h("td"), variants.map(heading))), h("tbody", body)), h("p.note", "What differs from the first column is marked.")),
    plot && h("div", chart({ ...plot, lines }, { width: 460, height: 260 })));
}

export function compareScreen() {
  const element = h("div.screen.pane");
  let [asked, answer] = [null, null];

  function update() {
    const isKept = work.variants.some(({ text }) => text === work.text);
    const variants = [...work.variants, ...(page.view.on_paper && !isKept ? [source()] : [])];
    const wanted = current() && work.variants.length ? JSON.stringify([variants, page.view.identity]) : null;
    if (wanted && wanted !== asked) {
      [asked, answer] = [wanted, null];
      ask("compare", { variants }).catch((error) => ({ failure: error.message })).then((given) => {
        if (asked === wanted) answer = given;
        changed();
      });
    }
    refill(element, [wanted && answer, work.variants], () => {
      if (work.variants.length) return wanted && answer ? comparison(answer, variants) : waiting("Checking each variant…");
      return empty("No variant is kept", "Keep a design, change it or open another row, and see them here side by side.",
        page.view.on_paper ? button("Keep the present design", keepVariant, ".primary") : button("Go to the ranking", () => go("rank"), ".primary"));
    });
  }

  // A table that a variant names may have changed since the last visit.
  return { element, update, enter: () => (asked = answer = null) };
}
