// This module saves the document, and watches the disk for changes that others make.

import { ask } from "./api.js";
import { button, h } from "./dom.js";
import { changed, inTurn, page, replaceText, reread, say, work } from "./work.js";

const WATCH_MS = 2000;
const CONFLICT = 409;

/** This is the file's version on the disk, where that is not the one that was opened. */
let conflict = null;
let saves = 0;

export const inConflict = () => conflict?.file === work.file && conflict.version !== work.version;

export function save(file = work.file, anyway = false) {
  return inTurn(async () => {
    const { text } = work;
    saves += 1;
    try {
      const { version } = await ask("save", { file, text, version: file === work.file ? work.version : "", anyway });
      Object.assign(work, { file, version, saved: text });
    } catch (error) {
      if (error.status !== CONFLICT) throw error;
      if (file !== work.file) throw new Error(`${file} exists already, and was not touched. Choose another name.`);
      conflict = { file };
      return;
    } finally {
      saves += 1;
    }
    conflict = null;
    say(`Saved ${file}.${anyway ? " The other version is kept beside it, under a new name." : ""}`);
  });
}

export async function saveAs() {
  const name = prompt("Save under this name, in the workbench's folder:", work.file)?.trim();
  if (name && (await save(/\.toml$/i.test(name) ? name : `${name}.toml`))) reread();
}

async function loadFromDisk() {
  const { text, version } = await ask("open", { file: work.file });
  Object.assign(work, { version, saved: text });
  conflict = null;
  await replaceText(text);
  say(`${work.file} was read again from the disk. Undo brings back what you had.`);
}

export const conflictNotice = () =>
  h("div.notice.warn", { role: "alert" }, h("span", `${work.file} has changed on the disk since it was opened.`),
    button("Load the disk's", loadFromDisk, "", "Undo brings yours back."),
    button("Save mine", () => save(work.file, true), "", "The disk's version is kept under another name."));

async function look() {
  const [{ file }, view, savesBefore] = [work, page.view, saves];
  const disk = await ask("disk", { file, named: Object.keys(view?.named ?? {}) });
  if (file !== work.file || saves !== savesBefore || page.pending) return;
  if (disk.version && disk.version !== work.version && disk.version !== conflict?.version) {
    conflict = { file, version: disk.version };
    changed();
  }
  if (view === page.view && JSON.stringify(disk.named) !== JSON.stringify(view?.named ?? {})) reread();
}

export function watchDisk() {
  // A server that does not answer is reported at the next change, and need not be every two seconds.
  setInterval(() => work.file && !document.hidden && look().catch(() => {}), WATCH_MS);
  // A table that was missing or faulty may have been put right in another program.
  addEventListener("focus", () => page.view?.error && reread());
}
