// Runs the scripts that `defer_javascript` deferred, in the order in which the browser would have run them.
import { DEFERRED_MODULE, DEFERRED_ONLOAD, DEFERRED_SCRIPT } from '../deferred-markup.ts';
import { captureWrites } from './document-write.ts';
import { startReplay } from './replay-events.ts';

const CLASSIC_TYPE = /^\s*(?:(?:text|application)\/(?:x-)?(?:java|ecma)script\s*)?$/i;
const MODULES_DONE = 'wax:modules';

const all = <Found extends Element>(selector: string): Found[] => Array.from(document.querySelectorAll(selector));
const isModule = ({ type }: HTMLScriptElement): boolean => type === DEFERRED_MODULE || type === 'module';
const isClassic = ({ type, noModule }: HTMLScriptElement): boolean =>
  !noModule && (type === DEFERRED_SCRIPT || CLASSIC_TYPE.test(type));
const isExternal = (script: Element): boolean => script.hasAttribute('src');

/** Only a new element runs. A script-inserted one is `async` unless that is set to false. */
function executableCopy(deferred: HTMLScriptElement): HTMLScriptElement {
  const script = document.createElement('script');
  script.async = false;
  for (const attribute of Array.from(deferred.attributes)) script.setAttributeNode(attribute.cloneNode() as Attr);
  if (isModule(deferred)) script.type = 'module';
  else if (deferred.type === DEFERRED_SCRIPT) script.removeAttribute('type');
  script.text = deferred.text;
  return script;
}

function loadedOrFailed(script: HTMLScriptElement): Promise<unknown> {
  return new Promise((resolve) => {
    for (const type of ['load', 'error']) script.addEventListener(type, resolve);
  });
}

/** The scripts run one by one, but can be fetched in parallel. */
function preload({ src, crossOrigin, integrity, referrerPolicy }: HTMLScriptElement): Element {
  const link = document.createElement('link');
  Object.assign(link, { rel: 'preload', as: 'script', href: src, crossOrigin, integrity, referrerPolicy });
  return document.head.appendChild(link);
}

/** Runs the blocking scripts and starts the `async` ones. Returns those that run after parsing. */
async function runBlocking(queue: HTMLScriptElement[], pending: Promise<unknown>[]): Promise<HTMLScriptElement[]> {
  const later: HTMLScriptElement[] = [];
  for (let next = queue.shift(); next; next = queue.shift()) {
    const deferred = next;
    // With `for` and `event` attributes, a browser may neither run the script nor fire an event.
    if (!deferred.isConnected || !(isClassic(deferred) || isModule(deferred)) || (deferred.htmlFor && deferred.event))
      continue;
    const isAsync = deferred.hasAttribute('async') && (isExternal(deferred) || isModule(deferred));
    if (!isAsync && (isModule(deferred) || (deferred.defer && isExternal(deferred)))) {
      later.push(deferred);
      continue;
    }
    const script = executableCopy(deferred);
    const done = isExternal(script) ? loadedOrFailed(script) : undefined;
    if (isAsync) {
      deferred.replaceWith(script);
      if (done) pending.push(done);
      continue;
    }
    const run = (): unknown => {
      deferred.replaceWith(script);
      return done;
    };
    queue.unshift(...(await captureWrites(deferred, run)));
  }
  return later;
}

/** An inline module fires no load event, so one more module signals when those before it have run. */
function runInOrder(scripts: readonly HTMLScriptElement[]): Promise<unknown> {
  if (scripts.length === 0) return Promise.resolve();
  for (const deferred of scripts) deferred.replaceWith(executableCopy(deferred));
  const text = `dispatchEvent(new Event("${MODULES_DONE}"))`;
  const last = Object.assign(document.createElement('script'), { type: 'module', async: false, text });
  document.head.append(last);
  return new Promise((resolve) => addEventListener(MODULES_DONE, resolve)).then(() => last.remove());
}

function restoreOnload(owner: Element): void {
  owner.setAttribute('onload', owner.getAttribute(DEFERRED_ONLOAD) ?? '');
  owner.removeAttribute(DEFERRED_ONLOAD);
}

async function runAll(loaded: ReadonlySet<EventTarget | null>): Promise<void> {
  const scripts = all<HTMLScriptElement>(`script[type="${DEFERRED_SCRIPT}"],script[type="${DEFERRED_MODULE}"]`);
  const hints = scripts.filter((script) => isClassic(script) && script.src).map(preload);
  const replay = startReplay();
  all(`body[${DEFERRED_ONLOAD}]`).forEach(restoreOnload);

  const pending: Promise<unknown>[] = [];
  const later = await runBlocking(scripts, pending);
  replay.interactive();
  await runInOrder(later);
  replay.contentLoaded();
  for (const owner of all(`[${DEFERRED_ONLOAD}]`)) {
    restoreOnload(owner);
    if (loaded.has(owner)) owner.dispatchEvent(new Event('load'));
  }
  await Promise.all(pending);
  for (const hint of hints) hint.remove();
  replay.complete();
}

const loaded = new Set<EventTarget | null>();
document.addEventListener('load', ({ target }) => loaded.add(target), true);
// In a task of its own, so that the real `load` and `pageshow` are over.
addEventListener('load', () => setTimeout(runAll, 0, loaded), { once: true });
