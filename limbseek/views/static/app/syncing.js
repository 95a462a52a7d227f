// Keeps the page and the library in step: makes edits, undoes them, and notices what others have changed.

import { button } from "../shared/dom.js";
import { anatomy } from "../shared/anatomy.js";
import { call, request, ServerError } from "./api.js";
import { act, current } from "./store.js";
import { toast } from "./toast.js";

const POLL_MILLISECONDS = 2000;
/** @type {Promise<unknown>} */
let queue = Promise.resolve();

/** One at a time, so that each edit starts from the result of the last, and no old answer lands after a new one. */
function inTurn(work) {
  const done = queue.then(work);
  queue = done.catch(() => {});
  return done;
}

/** @returns {Promise<Known>} */
async function fetchKnown() {
  // The marks come first: a change during the other two calls then shows at the next poll.
  const revision = await call("revision");
  const { library, tags, revision: before } = current();
  if (revision.library === before.library) return { library, tags, revision: before };
  const [overview, named] = await Promise.all([call("library"), call("tags")]);
  Object.assign(anatomy, overview.anatomy);
  return { library: overview, tags: new Map(Object.entries(named)), revision };
}

export const learnLibrary = () =>
  inTurn(async () => {
    const known = await fetchKnown();
    if (known.revision !== current().revision) act.learn(known);
  });

/** @param {Step[]} steps */
async function take(steps) {
  for (const { route, method = "POST", json } of steps) {
    const response = await request(route, {}, { method, json });
    if (method === "DELETE" && !(await response.json()).changed)
      throw new ServerError("The tag has been changed elsewhere.", { status: 404 });
  }
  // The steps are taken, whether or not the server goes on answering.
  return fetchKnown().catch(() => {
    const { library, tags, revision } = current();
    return { library, tags, revision };
  });
}

/**
 * Makes the edit that `plan` gives, if it gives one, and offers to undo it.
 * @param {Plan} plan
 */
export const makeEdit = (plan) =>
  inTurn(async () => {
    const edit = await plan(current());
    if (!edit) return;
    act.edited(edit, await take(edit.steps));
    const made = current().edits.at(-1);
    toast(edit.text, edit.steps.length > 0 && button("Undo", () => undoEdit(made)));
  });

/** @param {Edit} [chosen] By default, the latest. */
export const undoEdit = (chosen) =>
  inTurn(async () => {
    const edit = chosen ?? current().edits.at(-1);
    if (!current().edits.includes(edit)) return;
    try {
      act.undone(edit, await take(edit.undo));
      toast(`Undone: ${edit.text}`);
    } catch (error) {
      const isRefused = [400, 404, 409].includes(error.status);
      if (isRefused) act.forget(edit);
      toast(`That could not be undone: ${error.message}`);
    }
  });

async function poll() {
  if (document.hidden) return;
  try {
    await learnLibrary();
    act.noteOutage(null);
  } catch (error) {
    act.noteOutage(error.message);
  }
}

export function startPolling() {
  const again = () => setTimeout(() => poll().then(again), POLL_MILLISECONDS);
  document.addEventListener("visibilitychange", poll);
  again();
}
