import type { Element } from '../../html/element.ts';
import { isClassicScript } from '../../html/references.ts';
import type { Script } from '../../resources/assets.ts';
import type { ElementReference } from '../../resources/reference.ts';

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
