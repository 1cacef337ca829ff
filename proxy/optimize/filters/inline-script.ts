import { readPageScript } from '../../base/page-scripts.ts';
import type { Element } from '../api/index.ts';
import { serializeTag } from '../api/index.ts';

type Data = Readonly<Record<string, string | undefined>>;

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
