// This module asks for what takes longer than a keystroke, and tells whether its answer is still current.

import { ask } from "./api.js";
import { changed, current, source } from "./work.js";

const PAUSE_MS = 200;

export class Follower {
  /** `identity` names the digest, in the server's view, of all on which this action's answer depends. */
  constructor(action, identity = "identity") {
    Object.assign(this, { action, identity, latest: null, isBusy: false });
  }

  /** Return the answer for the present input. If there is none yet, return null and ask for it. */
  get() {
    const wanted = current()?.[this.identity];
    if (wanted && this.latest?.identity === wanted) return this.latest;
    if (wanted && !this.isBusy) {
      this.isBusy = true;
      setTimeout(() => this.fetch(wanted), PAUSE_MS);
    }
    return null;
  }

  async fetch(identity) {
    if (current()?.[this.identity] === identity) {
      this.latest = await ask(this.action, source()).catch((error) => ({ identity, failure: error.message }));
    }
    this.isBusy = false;
    changed();
  }
}

export const wholeVerdict = new Follower("verdict");
