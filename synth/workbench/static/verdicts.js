// This module gives what the screens that need a design share: its verdict, or why there is none.

import { button, empty, faultText, h, verdict, waiting } from "./dom.js";
import { go, page } from "./work.js";

/** Return the verdict. Until the `whole` one has come, the check on paper stands in, and can only fail a design. */
export function verdicts(onPaper, whole) {
  if (whole?.failure) return h("p.notice.bad", whole.failure);
  if (onPaper.is_whole) return verdict(whole?.verdict ?? onPaper.verdict);
  const label = "As built and used";
  return [verdict(onPaper.verdict, "On paper", false), whole ? verdict(whole.built ?? whole.verdict, label) : waiting("Working it out…", label)];
}

/** Return what to show in place of a screen that needs a sound design, or null if there is one. */
export function whyNoDesign() {
  const { error, design_error, stages } = page.view;
  if (error) return empty("The statement has a fault", faultText(error), button("Put it right", () => go("state"), ".primary"));
  if (design_error) return empty("The design has a fault", faultText(design_error), button("Put it right", () => go(stages.length ? "try" : "state"), ".primary"));
  return stages.length ? null : empty("No design yet", "Rank the mechanisms, and open the advice or any row.", button("Go to the ranking", () => go("rank"), ".primary"));
}
