// This module starts and follows searches: the ranking, and the search of one chain with some dimensions held.

import { ask } from "./api.js";
import { faultText } from "./dom.js";
import { change, changed, current, go, inTurn, page, say, source, work } from "./work.js";

const POLL_MS = 250;
const known = new Map();
const followed = new Set();

/** Return what is known of the search in a slot of the work: "ranking", "running" or "again". */
export function searchIn(slot) {
  if (work[slot] && !followed.has(work[slot])) follow(work[slot]);
  return known.get(work[slot]);
}

export const isForPresentSpec = (search) => search.identities.includes(current()?.spec_identity);

async function follow(id) {
  followed.add(id);
  do {
    try {
      known.set(id, { ...known.get(id), ...(await ask("search", { id, with_table: !known.get(id)?.table })) });
    } catch (error) {
      known.set(id, { identities: [], ...known.get(id), state: "failed", error: { cause: error.message } });
    }
    // An earlier ranking stays until the new one has rows.
    if (id === work.running && known.get(id).table) work.ranking = id;
    if (id === work.again && known.get(id).state !== "running") finishAgain(known.get(id));
    changed();
    await new Promise((resolve) => setTimeout(resolve, POLL_MS));
  } while (known.get(id).state === "running");
}

function start(slot, chains) {
  return inTurn(async () => {
    if (searchIn(slot)?.state === "running") await stop(slot);
    const search = await ask("rank", { ...source(), chains, effort: work.effort ?? "normal" });
    known.set(search.id, search);
    work[slot] = search.id;
    page.message = null;
    follow(search.id);
  });
}

export const stop = (slot) => ask("stop", { id: work[slot] });
export const rank = async () => (await start("running", null)) && go("rank");
export const searchAgain = (chain) => start("again", chain);

/** Make a row, or the "advice", the design that is tried. */
export async function openRow(search, row) {
  if (!(await change("open_row", { id: search.id, row: String(row) }))) return false;
  known.get(search.id).identities = page.view.identities ?? search.identities;
  say(page.view.brought?.length ? `This design brings its own ${page.view.brought.join(", ")}. They are under State.` : "");
  return true;
}

async function finishAgain(search) {
  work.again = null;
  await inTurn(() => {});
  if (search.error) return say(faultText(search.error), true);
  if (search.state === "stopped") return say("The search was stopped, and the design is as it was.");
  if (!search.identities.includes(page.view.spec_identity)) return say("The statement changed during the search, so its result was not taken.", true);
  const { met, text } = search.conclusions.verdict;
  if (!met && !search.table.rows[0].opens) return say(text, true);
  if (await openRow(search, met ? "advice" : 0)) say(`${met ? "The dimensions that are not held were searched again." : text} Undo brings back the earlier ones.`);
}
