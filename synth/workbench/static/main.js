// This module puts the page together: the bar at the top, the screens and the keyboard.

import { ask } from "./api.js";
import { compareScreen } from "./compare.js";
import { button, h, refill } from "./dom.js";
import { keepDrafts, ownDraft, resume } from "./drafts.js";
import { finishScreen } from "./finish.js";
import { rankScreen } from "./rank.js";
import { conflictNotice, inConflict, save, saveAs, watchDisk } from "./saving.js";
import { rank, searchIn } from "./searches.js";
import { open, startScreen } from "./start.js";
import { stateScreen } from "./state.js";
import { testScreen } from "./test_sheet.js";
import { tryScreen } from "./try.js";
import { go, onChange, page, redo, say, undo, work } from "./work.js";

const STEPS = { state: "State", rank: "Rank", try: "Try", compare: "Compare", finish: "Finish", test: "Test" };

const settings = await ask("start");
const screens = {
  start: startScreen(), state: stateScreen(settings), rank: rankScreen(settings), try: tryScreen(),
  compare: compareScreen(), finish: finishScreen(), test: testScreen(),
};
const tabs = Object.entries(STEPS).map(([name, label], i) => [name, button(label, () => go(name), "", `Alt+${i + 1}`)]);
const [fileName, notices, status, main] = [h("span.file"), h("div.notices"), h("footer", { role: "status" }), h("main")];
const [back, forward] = [button("Undo", undo, ".quiet", "Ctrl+Z"), button("Redo", redo, ".quiet", "Ctrl+Shift+Z")];
const tools = h("div.row", fileName, back, forward, button("Save", () => save(), "", "Ctrl+S"), button("Save as…", saveAs, ".quiet"));
const steps = h("nav", { "aria-label": "Steps" }, tabs.map(([, tab]) => tab));
document.body.append(h("header", h("b", "synth"), button("Open…", () => go("start"), ".quiet"), steps, h("span.spacer"), tools), notices, main, status);

let draft = null;

function update() {
  const name = page.view ? work.tab : "start";
  if (draft !== ownDraft()) Object.values(screens).forEach((screen) => screen.forget?.());
  draft = ownDraft();
  steps.hidden = tools.hidden = !page.view;
  if (page.view) {
    const isRanking = searchIn("running")?.state === "running";
    for (const [own, tab] of tabs) {
      tab.ariaCurrent = own === name ? "step" : null;
      tab.dataset.badge = (own === "rank" && isRanking ? "…" : own === "compare" && work.variants.length) || "";
    }
    fileName.textContent = work.file + (work.version && work.text === work.saved ? "" : " (not saved)");
    document.title = `${work.file} · synth`;
    [back.disabled, forward.disabled] = [!work.undo.length, !work.redo.length];
  }
  const { message } = page;
  refill(notices, [page.view && inConflict(), message], () => [
    page.view && inConflict() && conflictNotice(),
    message?.isFault && h("div.notice.bad", { role: "alert" }, h("span", message.text), button("Close", () => say(""))),
  ]);
  refill(status, [message], () => (message && !message.isFault ? message.text : `synth ${settings.version}, in ${settings.folder}`));
  refill(main, [name], () => (screens[name].enter?.(), screens[name].element));
  screens[name].update();
}

function shortcut({ key, code, altKey, ctrlKey, metaKey, shiftKey, target }) {
  const step = Object.keys(STEPS)[code?.match(/^Digit(\d)$/)?.[1] - 1];
  // On a Mac, Alt with a digit types a character, which a field must get.
  if (altKey && !ctrlKey && step && (/\d/.test(key) || !target.matches("input, textarea"))) return () => go(step);
  return (ctrlKey || metaKey) && !altKey && { z: shiftKey ? redo : undo, y: redo, s: () => save(), enter: rank }[key.toLowerCase()];
}

addEventListener("keydown", (event) => {
  const action = page.view && shortcut(event);
  if (!action) return;
  event.preventDefault();
  // A field that was emptied has not been sent yet.
  if (event.target.value === "" && action !== undo && action !== redo) event.target.blur();
  action();
});
// A file that is dropped beside its target must not take the place of the page.
for (const name of ["dragover", "drop"]) addEventListener(name, (event) => event.dataTransfer.types.includes("Files") && event.preventDefault());
addEventListener("unhandledrejection", ({ reason }) => say(reason.message, true));

onChange(update);
if (!(await resume()) && settings.first) await open("open", { file: settings.first }).catch((error) => say(error.message, true));
let hasWarned = false;
keepDrafts((error) => {
  if (hasWarned) return;
  hasWarned = true;
  say(`Unsaved work cannot be kept in the folder. ${error.message}`, true);
});
watchDisk();
go(work.tab ?? "start");
