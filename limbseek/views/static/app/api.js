// Calls to the server.

import { element } from "../shared/dom.js";

const BLOB_MILLISECONDS = 60_000;

/** The server's refusal, or with no `status`, its silence. It may say what it `needs`, or have `suggestions`. */
export class ServerError extends Error {
  constructor(message, { status = null, needs = null, suggestions = [] } = {}) {
    super(message);
    this.status = status;
    this.needs = needs;
    this.suggestions = suggestions;
  }
}

export const isAbandoned = (error) => error.name === "AbortError";

function address(route, values = {}) {
  const query = new URLSearchParams();
  for (const [name, value] of Object.entries(values)) {
    for (const one of [value].flat()) if (one != null) query.append(name, one);
  }
  return `api/${route}?${query}`;
}

/** @type {(route: string, values?: object, options?: RequestInit & { json?: object }) => Promise<Response>} */
export async function request(route, values, { json, ...options } = {}) {
  const sent = json && { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(json) };
  let response;
  try {
    response = await fetch(address(route, values), { ...sent, ...options });
  } catch (error) {
    if (isAbandoned(error)) throw error;
    throw new ServerError("The server does not answer. Is “limbseek serve” still running?");
  }
  if (response.ok) return response;
  const { detail, ...more } = await response.json().catch(() => ({}));
  const text = Array.isArray(detail) ? detail.map((fault) => `${fault.loc.at(-1)}: ${fault.msg}`).join(". ") : detail;
  throw new ServerError(text ?? response.statusText, { ...more, status: response.status });
}

/** @type {(...asked: Parameters<typeof request>) => Promise<any>} */
export const call = async (route, values, options) => (await request(route, values, options)).json();

/** @type {(...asked: Parameters<typeof request>) => Promise<void>} Saves the answer, under the name that the server gives it. */
export async function download(route, values, options) {
  const response = await request(route, values, options);
  const [, plain, full] = response.headers.get("Content-Disposition").match(/filename="(.*)"(?:.*''(.*))?/);
  const href = URL.createObjectURL(await response.blob());
  element("a", { href, download: full ? decodeURIComponent(full) : plain }).click();
  setTimeout(() => URL.revokeObjectURL(href), BLOB_MILLISECONDS);
}

/** Each call of the returned function abandons the one before it, and gives the options for the next. */
export function latestOnly() {
  let controller = null;
  return () => {
    controller?.abort();
    controller = new AbortController();
    return { signal: controller.signal };
  };
}

/**
 * Gives a function that runs `work(options)` and shows what that gives, unless it is called again meanwhile.
 * After a failure, `onFault` gets the error and a way to try again.
 */
export function loader(onFault) {
  const latest = latestOnly();
  return async function load(work, show) {
    const options = latest();
    try {
      const result = await work(options);
      if (!options.signal.aborted) show(result);
    } catch (error) {
      if (!options.signal.aborted) onFault(error, () => load(work, show));
    }
  };
}
