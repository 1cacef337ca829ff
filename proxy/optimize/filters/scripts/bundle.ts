// A script bundle contains each member as a string, and each member's element runs it as a separate script.
// Concatenation or `eval` would change a member's strict mode and top-level bindings, and let its errors stop the
// others.

import type { OutputResource, ResourceContext, Script } from '../../api/index.ts';
import { digest, longUrl } from '../../api/index.ts';
import { whyUrlMatters } from './script-element.ts';

/** The files of a bundle: a path for each on the page's origin, and a URL for any other. */
export type BundleMembers = readonly string[];

/** On the bundle's element: the index of the member that this element runs. The default is the first. */
export const MEMBER_ATTRIBUTE = 'data-wax-member';

/**
 * In ES5, since every browser receives it. An inserted inline script runs at once. While it runs it replaces the
 * calling element, so that the DOM around it matches the origin's. It is created with `createElementNS`, which script
 * blockers do not patch. A member without code could not be fetched when the bundle was rebuilt, and is loaded from its
 * own URL.
 */
const RUNNER = `(function (name, members) {
  function run(index) {
    var url = members[index][0], code = members[index][1];
    var root = document.documentElement, caller = document.currentScript;
    var script = document.createElementNS("http://www.w3.org/1999/xhtml", "script");
    if (caller && caller.nonce) script.setAttribute("nonce", caller.nonce);
    if (code === null) {
      script.src = url;
      return document.write(script.outerHTML);
    }
    script.text = code;
    Object.defineProperty(script, "src", { value: url });
    if (!root.contains(caller)) return root.removeChild(root.appendChild(script));
    caller.parentNode.replaceChild(script, caller);
    if (script.parentNode) script.parentNode.replaceChild(caller, script);
  }
  var scripts = document.scripts, own = document.currentScript || scripts[scripts.length - 1];
  Object.defineProperty(window, name, { value: run, configurable: true });
  run(+own.getAttribute("${MEMBER_ATTRIBUTE}"));
})`.replace(/\s*([^\w\s"])\s*/g, '$1');

const HAS_SOURCE_URL = /^\s*\/\/[#@] sourceURL=/m;

function runnerName(members: BundleMembers): string {
  return `wax$${digest(...members).slice(0, 6)}`;
}

/** The code that runs one member, once its bundle has been loaded. */
export function runMemberCode(members: BundleMembers, index: number): string {
  return `${runnerName(members)}(${index})`;
}

/** Stack traces and the debugger show a member under the URL of its file. */
function withSourceUrl({ text, url }: Script): string {
  return HAS_SOURCE_URL.test(text) ? text : `${text}\n//# sourceURL=${url.href}`;
}

/** A string literal. Using the rarer quote character means fewer escapes, which saves 1% after compression. */
function stringLiteral(code: string): string {
  const json = JSON.stringify(code);
  if (code.split('"').length <= code.split("'").length) return json;
  return `'${json.slice(1, -1).replace(/\\.|'/g, (found) => ({ '\\"': '"', "'": "\\'" })[found] ?? found)}'`;
}

/** Loads each member; undefined for one that cannot run from a bundle. Never rejects. */
export function loadMembers(members: BundleMembers, resources: ResourceContext): Promise<(Script | undefined)[]> {
  return Promise.all(
    members.map(async (member) => {
      const script = await resources.script(longUrl(member, resources.origin)).catch(() => undefined);
      return script && !whyUrlMatters(script.summary) ? script : undefined;
    }),
  );
}

export function bundleFingerprint(scripts: readonly (Script | undefined)[]): string {
  return scripts.map((script) => script?.hash).join();
}

export async function buildScriptBundle(members: BundleMembers, resources: ResourceContext): Promise<OutputResource> {
  const scripts = await loadMembers(members, resources);
  const entries = members.map((member, index) => {
    const script = scripts[index];
    return `[${JSON.stringify(longUrl(member, resources.origin))},${script ? stringLiteral(withSourceUrl(script)) : null}]`;
  });
  return {
    contentType: 'text/javascript; charset=utf-8',
    body: Buffer.from(`${RUNNER}("${runnerName(members)}",[${entries}])`),
    fingerprint: bundleFingerprint(scripts),
    isPrivate: scripts.some((script) => script?.isPrivate),
  };
}
