// This module keeps unsaved work: in the tab for a reload, and in the folder for a closed tab or a new start.

import { ask } from "./api.js";
import { begin, onChange, work } from "./work.js";

const PAUSE_MS = 400;
const KEY = `work ${location.pathname}`;

// Each load of the page writes a draft of its own, so that two tabs never write over each other's.
let id = crypto.randomUUID();
let [forerunner, kept, timer] = [null, "null", 0];

export const ownDraft = () => id;

function draft() {
  const isWorthKeeping = work.file && (work.text !== work.saved || work.variants.length);
  return isWorthKeeping ? { ...work, undo: [], redo: [] } : null;
}

async function keepInFolder(isLeaving = false) {
  clearTimeout(timer);
  const [content, replaced] = [draft(), forerunner];
  const text = JSON.stringify(content);
  if (text !== kept) await ask("keep_draft", { id, work: content }, isLeaving);
  kept = text;
  if (replaced && !isLeaving) {
    forerunner = null;
    await ask("keep_draft", { id: replaced, work: null });
  }
}

function keepInTab() {
  for (const history of [{}, { undo: [], redo: [] }]) {
    try {
      return sessionStorage.setItem(KEY, JSON.stringify({ id, work: { ...work, ...history } }));
    } catch {
      // The tab's storage is full, and the draft in the folder has to do.
      sessionStorage.setItem(KEY, JSON.stringify({ id }));
    }
  }
}

/** Leave the present work as a draft, and begin other work. That may come from the draft `from`. */
export async function switchTo(opened, from = null) {
  await keepInFolder();
  [id, forerunner, kept] = [crypto.randomUUID(), from, "null"];
  return begin(opened);
}

/** Take up what this tab held before a reload, and return whether there was anything. */
export async function resume() {
  const earlier = JSON.parse(sessionStorage.getItem(KEY));
  const opened = earlier && (earlier.work ?? (await ask("draft", { id: earlier.id }).catch(() => null)));
  if (opened?.file) await switchTo(opened, earlier.id);
  return Boolean(opened?.file);
}

export function keepDrafts(onFailure) {
  onChange(() => {
    if (!work.file) return;
    keepInTab();
    clearTimeout(timer);
    timer = setTimeout(() => keepInFolder().catch(onFailure), PAUSE_MS);
  });
  addEventListener("pagehide", () => keepInFolder(true).catch(() => {}));
}
