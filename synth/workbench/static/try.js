// This screen changes a design. Its error follows at once, and then its yield and its drawing.

import { chart } from "./chart.js";
import { keepVariant } from "./compare.js";
import { dimensionTable } from "./dimensions.js";
import { budget, button, facts, faultText, h, refill } from "./dom.js";
import { Follower, wholeVerdict } from "./follower.js";
import { motion } from "./motion.js";
import { searchAgain, searchIn, stop } from "./searches.js";
import { verdicts, whyNoDesign } from "./verdicts.js";
import { changed, current, page } from "./work.js";

export function tryScreen() {
  const [dimensions, drawing] = [dimensionTable(), new Follower("drawing")];
  const again = button("Search the rest", () => searchAgain(page.view.on_paper.chain), "", "Find the best dimensions of this chain, but for those that are held");
  const halt = button("Stop the search", () => stop("again"));
  const keep = button("Keep as a variant", keepVariant, "", "Keep this design, to compare it with others");
  const enlarged = h("input", { type: "checkbox", onchange: changed });
  const [nothing, heads, plot, details, drawn] = [h("div"), h("div.verdicts", { role: "status" }), h("div"), h("div"), h("div.drawing")];
  const figures = h("div", h("div.overlay", plot, h("label.corner", enlarged, "Enlarge")), details);
  const bench = h("div.split.try",
    h("div.pane", dimensions.element, h("p.note", "↑ and ↓ move a figure by its last digit; with Shift, by ten."), h("div.row", again, halt, keep)),
    h("div.pane", heads, h("div.pair", figures, drawn)));
  let onPaper = null;

  function update() {
    const { view } = page;
    const fault = view.error ?? view.design_error;
    bench.hidden = !view.stages.length;
    refill(nothing, [bench.hidden && view], () => bench.hidden && whyNoDesign());
    if (bench.hidden) return;
    dimensions.update();
    const isSearching = searchIn("again")?.state === "running";
    [again.hidden, halt.hidden, again.disabled, keep.disabled] = [isSearching, !isSearching, Boolean(fault), Boolean(fault)];
    onPaper = view.on_paper ?? onPaper;
    const isCurrent = Boolean(current()?.on_paper);
    const whole = isCurrent && wholeVerdict.get();
    refill(heads, [view, whole], () => (fault ? h("p.verdict.open", h("small", "No verdict"), faultText(fault)) : verdicts(onPaper, whole)));
    refill(plot, [onPaper, enlarged.checked], () => onPaper?.chart && chart(onPaper.chart, { width: 460, enlarged: enlarged.checked }));
    enlarged.parentElement.hidden = !onPaper?.chart;
    refill(details, [onPaper, whole], () => [
      budget(whole?.budget), h("h3", "Figures"), facts(whole?.facts ?? onPaper?.facts),
      whole?.service && [h("h3", "In service, with exact dimensions"), chart(whole.service, { width: 460 })],
    ]);
    heads.classList.toggle("stale", !current());
    figures.classList.toggle("stale", !isCurrent);
    drawn.classList.toggle("stale", !(isCurrent && drawing.get()));
    refill(drawn, [drawing.latest], () => (drawing.latest ? motion(drawing.latest) : h("p.note", "Drawing…")));
  }

  return { element: h("div.screen", nothing, bench), update, forget: () => (onPaper = drawing.latest = null) };
}
