import { readPageScript } from '../../base/page-scripts.ts';
import { type Element, serializeTag } from '../html/element.ts';
import type { PageContext } from './filter.ts';

type Data = Readonly<Record<string, string | undefined>>;

/**
 * Inserts one of Wax's own scripts before an element. Returns false if the page's policy forbids it. Each such script
 * removes its element when it starts. In a page that will be hydrated it blocks parsing, so that it is gone by then.
 */
export function injectScript(before: Element, src: URL, { lookups }: PageContext, data: Data): boolean {
  const { policy } = before.scope;
  const nonce = policy.scriptNonce;
  if (!policy.allowsUrl('script', src, nonce)) return false;
  before.insertBefore(
    serializeTag('script', { async: lookups.isHydratedWhole ? undefined : '', src: src.href, nonce, ...data }, ''),
  );
  return true;
}

/**
 * Markup for one of Wax's own scripts, to be placed inline next to an element. Undefined if the page's policy forbids
 * it.
 */
export function inlineScriptTag({ scope: { policy } }: Element, path: string, data: Data = {}): string | undefined {
  const nonce = policy.scriptNonce;
  return policy.allowsInline('script', nonce)
    ? serializeTag('script', { nonce, ...data }, readPageScript(`optimize/${path}`))
    : undefined;
}
