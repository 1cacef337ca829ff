// Runs at the end of an instant page. It blocks the parser, so deferred scripts and DOMContentLoaded handlers see the
// visitor's own dynamic blocks and cookies.
import { BLOCK_ATTRIBUTE, type BlockChange, type InstantPageUpdate } from '../../../cache/instant/protocol.ts';

/** Wax wraps this script in a function with this parameter. */
declare const outcome: InstantPageUpdate;

function decoded(source: string): string {
  return new TextDecoder(document.characterSet).decode(Uint8Array.from(source, (byte) => byte.charCodeAt(0)));
}

function parsed(source: string): Element | null {
  const template = document.createElement('template');
  template.innerHTML = source;
  return template.content.firstElementChild;
}

/** Unlike `innerHTML`, this lets the scripts in it run. */
function fragmentFor(parent: Node, html: string): DocumentFragment {
  const range = document.createRange();
  range.selectNodeContents(parent);
  return range.createContextualFragment(html);
}

/** Keeps the element itself, with its listeners and whatever scripts have added to it. */
function merge(block: Element, change: BlockChange): void {
  const [before, after] = [parsed(decoded(change.before)), parsed(decoded(change.after))];
  if (!before || !after || before.tagName !== after.tagName || block instanceof HTMLScriptElement) {
    block.replaceWith(fragmentFor(block.parentNode ?? document.body, decoded(change.after)));
    return;
  }
  for (const name of before.getAttributeNames()) {
    if (!after.hasAttribute(name)) block.removeAttribute(name);
  }
  for (const attribute of Array.from(after.attributes)) {
    if (before.getAttribute(attribute.name) !== attribute.value) block.setAttributeNode(attribute.cloneNode() as Attr);
  }
  if (before.innerHTML !== after.innerHTML) block.replaceChildren(fragmentFor(block, after.innerHTML));
}

document.currentScript?.remove();
if (outcome.action === 'merge') {
  for (const block of Array.from(document.querySelectorAll(`[${BLOCK_ATTRIBUTE}]`))) {
    const change = outcome.changes.find(({ number }) => String(number) === block.getAttribute(BLOCK_ATTRIBUTE));
    block.removeAttribute(BLOCK_ATTRIBUTE);
    if (change) merge(block, change);
  }
  document.dispatchEvent(new Event('wax:blocks'));
} else {
  const target = new URL(outcome.action === 'redirect' ? outcome.location : location.href);
  const isHere = target.href.split('#')[0] === location.href.split('#')[0];
  const [navigation] = performance.getEntriesByType('navigation') as PerformanceNavigationTiming[];
  target.hash ||= location.hash;
  if (!isHere) location.replace(target);
  // A reload is never answered with a copy. If this already was a reload, an intermediary hid that, and another would
  // not help.
  else if (navigation?.type !== 'reload') location.reload();
}
