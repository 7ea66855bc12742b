// Brings part of a page up to date in place, so that focus, scrolling and whatever is being typed all stay.

export function morph(old, fresh) {
  if (old.nodeType !== Node.ELEMENT_NODE) {
    if (old.nodeValue !== fresh.nodeValue) old.nodeValue = fresh.nodeValue;
    return;
  }
  // A form that is being filled in also keeps the version of the lineup that it was begun on.
  if (old.matches("[data-typed], [aria-busy], select:focus") || old.isEqualNode(fresh)) return;
  const isTheirs = (name) => name === "open";
  for (const { name } of [...old.attributes]) {
    if (!fresh.hasAttribute(name) && !isTheirs(name)) old.removeAttribute(name);
  }
  for (const { name, value } of fresh.attributes) {
    if (old.getAttribute(name) !== value && !isTheirs(name)) old.setAttribute(name, value);
  }
  morphChildren(old, fresh);
}

const idOf = (node) => node.getAttribute?.("id") ?? "";
const kindOf = (node) => `${node.nodeName} ${idOf(node)} ${node.getAttribute?.("name") ?? ""}`;

function morphChildren(old, fresh) {
  const spare = Map.groupBy([...old.childNodes], kindOf);
  const pairs = [...fresh.childNodes].map((node) => [spare.get(kindOf(node))?.shift(), node]);
  for (const node of [...spare.values()].flat()) node.remove();
  // Moving an element takes its focus away, so the one that has it stays and the rest go around it.
  const nodes = pairs.map(([kept, node]) => kept ?? node);
  const anchor = nodes.findIndex((node) => node.contains(document.activeElement));
  let next = null;
  for (let place = nodes.length - 1; place >= 0; place -= 1) {
    const node = nodes[place];
    if (place !== anchor && (node.parentNode !== old || node.nextSibling !== next)) old.insertBefore(node, next);
    next = node;
  }
  for (const [kept, node] of pairs) if (kept) morph(kept, node);
}
