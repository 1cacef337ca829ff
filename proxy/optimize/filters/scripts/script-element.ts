import type { Element, ElementReference, Script, ScriptSummary } from '../../api/index.ts';
import { isClassicScript } from '../../api/index.ts';

/** Whether browsers run the script, as opposed to a data block. */
export function isExecutable(script: Element): boolean {
  return isClassicScript(script) || script.keyword('type') === 'module';
}

/** Why a script element must keep loading its own file, if it must. */
export function whyScriptStaysExternal(element: Element): string | undefined {
  if (element.has('defer') || element.has('async')) return 'it is deferred, and inline it would run at once';
  const isPlain = element.hasOnly('src', 'type', 'nonce', 'charset', 'language') && !element.text.trim();
  return isPlain ? undefined : 'its element has attributes or text that a script may read';
}

/** Replaces an element's `src` with inline code. It remains an element that later filters can see. */
export function inlineCode(tag: ElementReference<Script>, code: string): void {
  tag.element.text = code;
  for (const name of ['src', 'type', 'charset', 'language']) tag.element.set(name, undefined);
  tag.isInlined = true;
}

/** Why a script's code would behave differently under another URL, or inline. */
export function whyUrlMatters(summary: ScriptSummary | undefined): string | undefined {
  return summary?.usesOwnUrl === false ? undefined : 'it may depend on its own URL';
}
