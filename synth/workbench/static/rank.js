// This screen shows a search as it runs, and then the advice or the remedies beside the table.

import { budget, button, empty, facts, faultText, h, refill, verdict, waiting } from "./dom.js";
import { rankingTable } from "./ranking_table.js";
import { isForPresentSpec, openRow, rank, searchIn, stop } from "./searches.js";
import { change, current, go, page, say, work } from "./work.js";

const open = async (search, row) => (await openRow(search, row)) && go("try");

async function apply({ name, lines }) {
  if ((await change("edit", { lines })) && (await rank())) say(`${name} is now in the statement. Undo takes it out.`);
}

function conclusions(search) {
  const view = search.conclusions;
  if (!view) return search.state === "running" ? waiting("Working out which to build…") : h("p.notice.warn", "The search ended before it had chosen a design. Its rows are complete.");
  const remedy = (one) => h("div.remedy", h("div", h("b", one.name), h("p", one.text)), one.lines && button("Apply", () => apply(one), "", "Change the statement, and rank again"));
  return [
    verdict(view.verdict), view.built && verdict(view.built, "As built"),
    view.verdict.met && h("div.row", button("Try this design", () => open(search, "advice"), ".primary")),
    facts(view.facts), budget(view.budget), view.needs && h("p", view.needs),
    view.remedy_lead && [h("h3", view.remedy_title), h("p.note", view.remedy_lead), view.remedies.map(remedy)],
  ];
}

function progressText({ share, leaders, table }) {
  const [leader, ...earlier] = [...(leaders ?? [])].reverse();
  if (table) return "Choosing the design to build, or the remedies…";
  return `Searching: ${Math.floor(100 * share)} %${leader ? `, ${leader} leads` : ""}${earlier.length ? ` (before it: ${earlier.slice(0, 3).join(", ")})` : ""}`;
}

export function rankScreen({ efforts }) {
  const effort = h("select", { onchange: () => (work.effort = effort.value) }, efforts.map((name) => h("option", name)));
  const [start, halt] = [button("Rank", () => rank(), ".primary", "Ctrl+Enter"), button("Stop", () => stop("running"))];
  const [bar, status, notices] = [h("progress", { "aria-label": "Progress of the search" }), h("span.note"), h("div.notices", { role: "status" })];
  const [advice, rows, nothing] = [h("div.pane.advice"), h("div.pane.rows"), h("div")];
  const results = h("div.split", advice, rows);
  const element = h("div.screen.rank", h("div.toolbar", start, halt, h("label", "Effort", effort), bar, status), notices, nothing, results);
  let isStale = false;

  function update() {
    const [running, ranking, { error }] = [searchIn("running"), searchIn("ranking"), page.view];
    const [isRunning, shown] = [running?.state === "running", ranking?.table && ranking];
    effort.value = work.effort ?? "normal";
    Object.assign(start, { hidden: isRunning, disabled: Boolean(error), textContent: shown ? "Rank again" : "Rank" });
    halt.hidden = bar.hidden = !isRunning;
    bar.value = running?.share ?? 0;
    status.textContent = isRunning ? progressText(running) : running?.state === "stopped" ? `The search was stopped.${shown && shown !== running ? " This is the ranking before it." : ""}` : "";
    if (current()) isStale = Boolean(shown) && !isForPresentSpec(shown);
    refill(notices, [error, running?.error?.cause, isStale], () => [
      error && h("div.notice.bad", h("span", faultText(error)), button("Put it right", () => go("state"))),
      running?.error && h("p.notice.bad", faultText(running.error)),
      isStale && h("p.notice.warn", "This ranking is for an earlier statement of the instrument. A row that you open is checked against the present one."),
    ]);
    results.hidden = !shown;
    results.classList.toggle("stale", isStale || !current());
    refill(nothing, [Boolean(shown), isRunning], () => !shown && (isRunning
      ? empty("Searching", "You can go on working meanwhile.")
      : empty("No ranking yet", "Rank finds the best dimensions for every chain of levers, and says which to build.")));
    refill(advice, [shown?.id, shown?.state, isStale], () => shown && conclusions(shown));
    if (isStale) advice.querySelectorAll(".remedy button").forEach((one) => (one.disabled = true));
    refill(rows, [shown?.id], () => shown && rankingTable(shown, (row) => open(shown, row)));
  }

  return { element, update };
}
