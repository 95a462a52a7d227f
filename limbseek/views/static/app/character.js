// The user's character. The server keeps none, so the browser does, and sends it with each download.

import { call } from "./api.js";
import { act } from "./store.js";

const STORE = "files";
const KEY = "character";

const resultOf = (request) =>
  new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });

/** A browser may refuse to store anything. The character then lasts as long as the page. */
async function withStore(use) {
  try {
    const opening = indexedDB.open("limbseek");
    opening.onupgradeneeded = () => opening.result.createObjectStore(STORE);
    const database = await resultOf(opening);
    return await resultOf(use(database.transaction(STORE, "readwrite").objectStore(STORE)));
  } catch {
    return null;
  }
}

export const recallCharacter = async () => act.setCharacter((await withStore((store) => store.get(KEY))) ?? null);

export async function forgetCharacter() {
  act.setCharacter(null);
  await withStore((store) => store.delete(KEY));
}

/** Fails, with the server's reason, if the file is no humanoid. */
export async function useCharacter(file, options) {
  // A copy, since a file can no longer be read once it has changed on disk.
  const copy = new File([await file.arrayBuffer()], file.name);
  await call("character", { name: copy.name }, { ...options, method: "POST", body: copy });
  await withStore((store) => store.put(copy, KEY));
  act.setCharacter(copy);
}
