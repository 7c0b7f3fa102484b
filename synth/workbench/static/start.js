// This screen offers the kinds of instrument, the examples, the folder's files and any unsaved work.

import { ask } from "./api.js";
import { button, fill, h } from "./dom.js";
import { ownDraft, switchTo } from "./drafts.js";
import { go, page, work } from "./work.js";

export async function open(action, fields, draft = null) {
  await switchTo(await ask(action, fields), draft);
  if (work.tab === "start" || !draft) go(page.view?.on_paper ? "try" : "state");
}

const choice = (title, detail, onclick) => h("button.choice", { type: "button", onclick }, h("span", title), h("small", detail));

const starters = (titles, is_example) =>
  Object.entries(titles).map(([name, title]) => choice(title, name, () => open("new", { name, is_example })));

export function startScreen() {
  const element = h("div.screen.start");

  function unsaved({ id, file, variants, at }) {
    const when = new Date(1000 * at).toLocaleString([], { dateStyle: "medium", timeStyle: "short" });
    const discard = () => confirm(`Discard the unsaved work on ${file}?`) && ask("keep_draft", { id, work: null }).then(enter);
    return h("div.row", choice(file, when + (variants ? `, ${variants} kept` : ""), () => open("draft", { id }, id)), button("Discard", discard, ".quiet"));
  }

  async function enter() {
    const { folder, kinds, examples, files, drafts } = await ask("start");
    const others = drafts.filter(({ id }) => id !== ownDraft());
    fill(element,
      h("section", h("h2", "Start from a kind of instrument"), h("p.note", "Each has typical figures. Put in your own, and rank the mechanisms."), starters(kinds, false),
        choice("Something else", "an empty form", () => open("new", {}))),
      h("section",
        others.length > 0 && [h("h2", "Unsaved work"), others.map(unsaved)],
        h("h2", "Open a file"), h("p.note", files.length ? `In ${folder}` : `There is no spec or design in ${folder} yet.`),
        files.map((file) => choice(file, "", () => open("open", { file })))),
      h("section", h("h2", "Or from an example"), h("p.note", "Each shows one thing that synth can do."), starters(examples, true)));
  }

  return { element, enter, update() {} };
}
