// This module holds the work in hand. Every change goes through one queue, so that none overtakes another.

import { ask } from "./api.js";

const MOST_UNDONE = 100;
const ONE_STEP_MS = 1500;

/** This is all that a reload must bring back. `saved` is the text as it was opened or saved, under `version`. */
export const work = {};
/** `view` is the server's latest answer, and `typing` is true if a field caused it. */
export const page = { view: null, pending: 0, typing: false, message: null };

const listeners = [];
export const onChange = (listener) => listeners.push(listener);
export const changed = () => listeners.forEach((listener) => listener());

export function say(text, isFault = false) {
  page.message = text ? { text, isFault } : null;
  changed();
}

export const source = () => ({ file: work.file, text: work.text });

/** Return the answer to the text as it stands now, or null while there is none. */
export const current = () => (!page.pending && page.view?.text === work.text ? page.view : null);

export function go(tab) {
  work.tab = tab;
  changed();
}

export function begin(opened) {
  for (const key of Object.keys(work)) delete work[key];
  Object.assign(work, { saved: opened.text, variants: [], undo: [], redo: [], tab: "state" }, opened);
  Object.assign(page, { view: null, message: null });
  return reread();
}

let queue = Promise.resolve();

/** Run a task after all earlier ones, and resolve to whether it succeeded. Meanwhile no figure counts as current. */
export function inTurn(task) {
  page.pending += 1;
  changed();
  const outcome = queue.then(task).then(() => true, (error) => say(error.message, true));
  queue = outcome.then(() => {
    page.pending -= 1;
    changed();
  });
  return queue.then(() => outcome);
}

let lastStep = {};

function record(text, cause = "") {
  if (text === work.text) return;
  const continues = cause && cause === lastStep.cause && Date.now() - lastStep.at < ONE_STEP_MS;
  if (!continues) work.undo = [...work.undo, work.text].slice(-MOST_UNDONE);
  lastStep = { cause, at: Date.now() };
  Object.assign(work, { text, redo: [] });
}

async function send(action, fields, cause = "") {
  const sent = source();
  const view = await ask(action, { ...sent, ...fields });
  if (sent.file !== work.file) return;
  // The TOML was typed in meanwhile, so the change is made again on that.
  if (sent.text !== work.text) return send(action, fields, cause);
  record(view.text, cause);
  Object.assign(page, { view, typing: Boolean(cause) });
  if (page.message?.isFault && cause) page.message = null;
}

export const change = (action, fields) => inTurn(() => send(action, fields));
export const reread = () => change("edit", {});

let unsent = new Map();

/** Apply what was typed for some keys. What is typed while the server works goes in one request. */
export function type(...entries) {
  for (const [key, text] of entries) unsent.set(key, text);
  return inTurn(() => {
    const typed = [...unsent];
    unsent = new Map();
    return typed.length && send("edit", { typed }, typed[0][0]);
  });
}

export function typeText(text) {
  record(text, "toml");
  return inTurn(() => page.view?.text === work.text || send("edit", {}, "toml"));
}

export const replaceText = (text) => inTurn(() => (record(text), send("edit", {})));

function step(from, to) {
  return inTurn(() => {
    if (!work[from].length) return;
    work[to].push(work.text);
    work.text = work[from].pop();
    lastStep = {};
    page.message = null;
    return send("edit", {});
  });
}

export const undo = () => step("undo", "redo");
export const redo = () => step("redo", "undo");

/** Put a value into a field, unless the user is typing in it. */
export function show(input, value) {
  const isInUse = document.activeElement === input && (page.typing || input.value === "");
  if (current() && !isInUse && input.value !== value) input.value = value;
}

/** Send a field's text as it is typed. An empty field waits until it is left, since a key takes its comment along. */
export function onTyped(input, apply) {
  input.addEventListener("input", () => input.value.trim() && apply(input.value));
  input.addEventListener("change", () => input.value.trim() || apply(""));
  input.addEventListener("blur", () => setTimeout(changed));
}
