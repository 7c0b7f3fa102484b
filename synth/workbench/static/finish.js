// This screen writes the design's files, and shows the page to sign.

import { addressOf, ask } from "./api.js";
import { button, h, refill } from "./dom.js";
import { wholeVerdict } from "./follower.js";
import { verdicts, whyNoDesign } from "./verdicts.js";
import { changed, current, page, source } from "./work.js";

const CONTENTS = {
  "report.html": "the page to print and sign, with each part and the steps of adjustment",
  "mechanism.dxf": "the workshop's drawing",
  "dial.svg": "the dial, at full size",
  "design.toml": "the design, for every other command",
  "error.csv": "the error along the range",
  "graduation.csv": "the place of each mark",
  "record.csv": "each reading with its error",
  "blank-sheet.csv": "a test sheet to fill in",
};

export function fileList(names) {
  const row = (name) => {
    const short = name.split("/").at(-1);
    const link = h("a", { href: addressOf(name), ...(short.endsWith(".html") ? { target: "_blank", rel: "noopener" } : { download: short }) }, short);
    return h("tr", h("th", { scope: "row" }, link), h("td", CONTENTS[short]));
  };
  return [h("p.note", `Written in ${names[0].replace(/[^/]*$/, "")}`), h("table.facts", h("tbody", names.map(row)))];
}

export function finishScreen() {
  const write = button("Write the files", finish, ".primary");
  const [nothing, heads, files, preview] = [h("div"), h("div", { role: "status" }), h("div"), h("div.preview")];
  const bench = h("div.split.finish", h("div.pane", heads, h("div.row", write), files), preview);
  let [written, isWriting] = [null, false];

  async function finish() {
    isWriting = true;
    changed();
    try {
      written = await ask("finish", source());
    } finally {
      isWriting = false;
      changed();
    }
  }

  function update() {
    const { view } = page;
    bench.hidden = !view.on_paper;
    refill(nothing, [view], whyNoDesign);
    if (bench.hidden) return;
    const whole = wholeVerdict.get();
    const shown = written && written.identity === current()?.identity ? written : null;
    refill(heads, [view, whole], () => verdicts(view.on_paper, whole));
    heads.classList.toggle("stale", !current());
    Object.assign(write, { disabled: isWriting || !current(), textContent: isWriting ? "Drawing and writing…" : "Write the files" });
    refill(files, [shown, written], () => {
      if (shown) return [fileList(shown.files), shown.missing.map((text) => h("p.notice.warn", text))];
      return written ? h("p.notice.warn", "The files that were written are of an earlier design. Write them again.") : h("p.note", "This writes the page to sign, the DXF, the dial, the tables and the design file.");
    });
    const report = shown?.files.find((name) => name.endsWith("report.html"));
    refill(preview, [shown], () => (report ? h("iframe", { src: addressOf(report), title: "The page to sign" }) : h("p.note", "The page to sign will be shown here.")));
  }

  return { element: h("div.screen", nothing, bench), update, forget: () => (written = null) };
}
