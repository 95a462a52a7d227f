// Calls to the server.

export function address(route, values = {}) {
  const query = new URLSearchParams();
  for (const [name, value] of Object.entries(values)) {
    for (const one of [value].flat()) if (one != null) query.append(name, one);
  }
  return `api/${route}?${query}`;
}

export async function call(route, values, options) {
  let response;
  try {
    response = await fetch(address(route, values), options);
  } catch (error) {
    if (error.name === "AbortError") throw error;
    throw new Error("The server does not answer. Is `limbseek serve` still running?");
  }
  if (response.ok) return response.json();
  const { detail } = await response.json().catch(() => ({}));
  throw new Error(detail?.map?.((fault) => `${fault.loc.at(-1)}: ${fault.msg}`).join(". ") ?? detail ?? response.statusText);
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
