// What can be done with a hit.

import { address } from "./api.js";
import { button, element } from "./dom.js";
import { useExample } from "./state.js";

export function hitActions({ clip, start, end }, motion) {
  const kind = motion.joints.length ? "BVH" : "CSV";
  const link = { class: "button", href: address("download", { clip, start, end }), download: "", "aria-label": `Download ${kind}` };
  return [button("Search from this", () => useExample({ clip, start, end })), element("a", link, `↓ ${kind}`)];
}
