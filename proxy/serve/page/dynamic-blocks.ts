// The second half of an instant page: a script that merges the visitor's own response into the copy on screen.

import { discardBody } from '../../base/http/body.ts';
import type { HeaderList } from '../../base/http/headers.ts';
import { HttpError } from '../../base/http/http-error.ts';
import { createReply, type Reply } from '../../base/http/message.ts';
import { readPageScript } from '../../base/page-scripts.ts';
import { errorMessageOf } from '../../base/problem.ts';
import type { AnonymousCopies } from '../../cache/instant/anonymous-copies.ts';
import type { PageBlocks } from '../../cache/instant/dynamic-blocks.ts';
import type { VisitorResponse } from '../../cache/instant/pending-responses.ts';
import type { InstantPageUpdate } from '../../cache/instant/protocol.ts';
import type { Plan } from '../../plan/plan.ts';
import { compressPassThrough } from '../pass-through.ts';
import type { Services } from '../services.ts';

const REDIRECTS = [301, 302, 303, 307, 308];
const STATE_CHANGING_HEADERS = /^(?:set-cookie|clear-site-data)$/i;
const EXPIRED_RESPONSE: VisitorResponse = {
  outcome: { action: 'reload', reason: 'Wax no longer has the answer' },
  headers: [],
};

export function policiesIn(headers: HeaderList, { policies }: PageBlocks): string[] {
  return [
    ...headers.all('content-security-policy'),
    ...headers.all('content-security-policy-report-only'),
    ...policies,
  ];
}

/** Replaces every nonce that the policies name with `nonce`. */
export function withNonce(text: string, policies: readonly string[], nonce: string): string {
  const named = new Set(policies.join().match(/(?<='nonce-)[^']+/g));
  if (named.size === 0) return text;
  return text.replace(/(?<='nonce-|nonce=["']?)[\w+/=-]+/gi, (value) => (named.has(value) ? nonce : value));
}

/** `shown` is the copy as the visitor received it, with `nonce` in it. */
async function compareWithCopy(
  visitorReply: Reply,
  shown: PageBlocks,
  nonce: string,
  page: URL,
  copies: AnonymousCopies,
): Promise<InstantPageUpdate> {
  const location = visitorReply.headers.get('location');
  const target = REDIRECTS.includes(visitorReply.status) && location ? URL.parse(location, page.href) : null;
  if (target && /^https?:$/.test(target.protocol)) {
    discardBody(visitorReply.body);
    return { action: 'redirect', location: target.href };
  }
  const layout = await copies.markBlocks(visitorReply);
  const selectorsOf = ({ blocks }: PageBlocks): string => blocks.map(({ selector }) => selector).join('\n');
  if (layout.device !== shown.device) return { action: 'reload', reason: 'the copy is for another device' };
  if (selectorsOf(layout) !== selectorsOf(shown)) return { action: 'reload', reason: 'the copy has other blocks' };

  const policies = policiesIn(visitorReply.headers, layout);
  const changes = layout.blocks.map(({ source }, number) => ({
    number,
    before: shown.blocks[number]?.source ?? '',
    after: withNonce(source, policies, nonce),
  }));
  return { action: 'merge', changes: changes.filter(({ before, after }) => before !== after) };
}

/** Never rejects. A response that cannot be merged, such as an error page, results in a reload. */
export async function resolveDynamicBlocks(
  visitorReply: Promise<Reply>,
  shown: PageBlocks,
  nonce: string,
  page: URL,
  copies: AnonymousCopies,
): Promise<VisitorResponse> {
  let headers: VisitorResponse['headers'] = [];
  try {
    const reply = await visitorReply;
    headers = reply.headers.pairs().filter(([name]) => STATE_CHANGING_HEADERS.test(name));
    return { headers, outcome: await compareWithCopy(reply, shown, nonce, page, copies) };
  } catch (error) {
    return {
      headers,
      outcome: { action: 'reload', reason: error instanceof HttpError ? 'the origin failed' : errorMessageOf(error) },
    };
  }
}

/** Returns undefined for an unknown id in stealth mode. The request then goes to the origin. */
export async function serveDynamicBlocks(ticket: string, plan: Plan, services: Services): Promise<Reply | undefined> {
  const pending = await services.cache.pendingResponses.redeem(ticket);
  if (!pending && plan.visibility === 'hidden') return undefined;
  const script = readPageScript('serve/page/browser/dynamic-blocks');
  const { outcome, headers } = pending ?? EXPIRED_RESPONSE;
  const reply = createReply(200, 'text/javascript', `((outcome)=>{${script}})(${JSON.stringify(outcome)})`);
  for (const [name, value] of headers) reply.headers.add(name, value);
  reply.headers.set('Cross-Origin-Resource-Policy', 'same-origin');
  return compressPassThrough(reply, plan, services);
}
