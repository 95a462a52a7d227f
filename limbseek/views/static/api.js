// Calls to the server.

/** What /api/library says. */
export const library = {};

function address(route, values = {}) {
  const query = new URLSearchParams();
  for (const [name, value] of Object.entries(values)) {
    for (const one of [value].flat()) if (one != null) query.append(name, one);
  }
  return `api/${route}?${query}`;
}

export async function request(route, values, { json, ...options } = {}) {
  const sent = json && { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(json) };
  let response;
  try {
    response = await fetch(address(route, values), { ...sent, ...options });
  } catch (error) {
    if (error.name === "AbortError") throw error;
    throw new Error("The server does not answer. Is `limbseek serve` still running?");
  }
  if (response.ok) return response;
  const { detail } = await response.json().catch(() => ({}));
  throw new Error(detail?.map?.((fault) => `${fault.loc.at(-1)}: ${fault.msg}`).join(". ") ?? detail ?? response.statusText);
}

export const call = async (route, values, options) => (await request(route, values, options)).json();

/** Each call of the returned function abandons the one before it, and gives the options for the next. */
export function latestOnly() {
  let controller = null;
  return () => {
    controller?.abort();
    controller = new AbortController();
    return { signal: controller.signal };
  };
}
