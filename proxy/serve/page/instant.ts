// Instant pages: sends the cached anonymous copy if the origin is slow. The visitor's own content follows in a script.
import { randomBytes } from 'node:crypto';
import { buffer } from 'node:stream/consumers';
import type { Note } from '../../../shared/api/control.ts';
import { type ContentCoding, contentCodingOf, decodeStream, encodeBody } from '../../base/http/content-coding.ts';
import { HeaderList } from '../../base/http/headers.ts';
import type { Fetch, OriginRequest, Reply } from '../../base/http/message.ts';
import type { AnonymousCopy, PageTransformer } from '../../cache/instant/anonymous-copies.ts';
import { createTicket, ticketUrl } from '../../cache/instant/pending-responses.ts';
import { ContentSecurityPolicy, serializeTag, withDeadline } from '../../optimize/index.ts';
import type { InstantPagePlan } from '../../plan/cache-plan.ts';
import type { Plan } from '../../plan/plan.ts';
import { withCacheStatus } from '../caching.ts';
import { editingFetch, editsOf } from '../editing.ts';
import { withReadableCodings } from '../headers/new-body.ts';
import { withoutConditions } from '../headers/validators.ts';
import type { Services } from '../services.ts';
import { policiesIn, resolveDynamicBlocks, withNonce } from './dynamic-blocks.ts';
import { servePage } from './page.ts';

const NOTE_NAME = 'instantPages';
/** If the origin took this many times `headStartMs` to produce the copy, Wax does not wait for it at all. */
const SLOW_ORIGIN_FACTOR = 4;

interface RaceResult {
  readonly reply: Reply;
  /** Markup to append after the filters have run. */
  readonly tail?: string;
}

function withNote(reply: Reply, outcome: Note['outcome'], detail: string): Reply {
  return Object.assign({ ...reply }, { notes: [...editsOf(reply), { filter: NOTE_NAME, outcome, detail }] });
}

/** A nonce shared by all visitors protects none of them, so each view of a copy gets a new one. */
function withFreshNonce({ meta, body }: AnonymousCopy, nonce: string): AnonymousCopy {
  const policies = policiesIn(HeaderList.fromRaw(meta.headers), meta);
  const renew = (text: string): string => withNonce(text, policies, nonce);
  const blocks = meta.blocks.map((block) => ({ ...block, source: renew(block.source) }));
  return {
    meta: { ...meta, blocks, headers: meta.headers.map(renew), policies: meta.policies.map(renew) },
    body: Buffer.from(renew(body.toString('latin1')), 'latin1'),
  };
}

/** Undefined if the page's policy would block the script. */
function dynamicBlocksMarkup({ meta }: AnonymousCopy, ticket: string, page: URL): string | undefined {
  const policies = policiesIn(HeaderList.fromRaw(meta.headers), meta);
  const policy = policies.reduce((sum, each) => sum.withHeader(each), new ContentSecurityPolicy(page));
  const src = ticketUrl(ticket, page);
  const nonce = policy.scriptNonce;
  if (!policy.allowsUrl('script', src, nonce) || /sandbox|require-trusted-types-for/i.test(policies.join()))
    return undefined;
  const withoutScripts = `0;url=//${page.host}${page.pathname}${page.search ? `${page.search}&` : '?'}PageSpeed=noscript`;
  const refresh = serializeTag('meta', { 'http-equiv': 'refresh', content: withoutScripts });
  return `<noscript>${refresh}</noscript>${serializeTag('script', { src: `//${src.host}${src.pathname}`, nonce }, '')}`;
}

function copyReply({ meta, body }: AnonymousCopy, plan: Plan, services: Services): Reply {
  const { cache, now } = services;
  const headers = HeaderList.fromRaw(meta.headers)
    .set('Cache-Control', 'no-store')
    .set('Date', new Date(now()).toUTCString());
  const seconds = Math.round((now() - meta.fetchedAt) / 1000);
  cache.counts.instantPages++;
  const reply = withNote({ status: 200, headers, body }, 'done', `sent the anonymous copy from ${seconds} s before`);
  return withCacheStatus(reply, 'hit; detail=instant', plan, services);
}

/**
 * A transformation can insert resources into the page. For the copy they must be fetched anonymously, as the page is.
 */
function editorFor(plan: Plan, services: Services): PageTransformer {
  const fetchTransformed: PageTransformer['fetchTransformed'] = (fetch, request) => {
    const rewriteOptions = {
      ...plan.rewriteOptions,
      visitor: { ...plan.rewriteOptions.visitor, headers: request.headers },
    };
    return editingFetch({ ...plan, rewriteOptions }, { ...services, fetch })(request);
  };
  return { name: plan.rule ?? '', fetchTransformed };
}

async function race(
  request: OriginRequest,
  plan: Plan,
  { headStartMs, racesOrigin }: InstantPagePlan,
  services: Services,
  baseServices: Services,
): Promise<RaceResult> {
  const { anonymousCopies, pendingResponses } = services.cache;
  const found = await anonymousCopies.find(request, plan.caching.policy, editorFor(plan, baseServices));
  const fromOrigin = async (reply: Reply | Promise<Reply>, reason: string): Promise<RaceResult> => ({
    reply: withCacheStatus(withNote(await reply, 'left', reason), 'fwd=bypass; detail=instant', plan, services),
  });
  if (!found.copy) return fromOrigin(services.fetch(request), found.reason);

  const nonce = randomBytes(18).toString('base64');
  const copy = withFreshNonce(found.copy, nonce);
  if (!racesOrigin) return { reply: copyReply(copy, plan, services) };
  const ticket = createTicket();
  const tail = dynamicBlocksMarkup(copy, ticket, plan.url);
  if (!tail) return fromOrigin(services.fetch(request), "the page's policy does not allow Wax's script");

  const visitorReply = services.fetch(
    withReadableCodings(withoutConditions({ ...request, http2: false }), plan.rewriteOptions.codings),
  );
  const mayWin = copy.meta.tookMs < SLOW_ORIGIN_FACTOR * headStartMs;
  // A failure counts as a response: the visitor should see it.
  const hasAnswered =
    mayWin && (await withDeadline(headStartMs, Promise.allSettled([visitorReply])).catch(() => false));
  if (hasAnswered) return fromOrigin(visitorReply, 'the origin answered first');
  await pendingResponses.issue(ticket, resolveDynamicBlocks(visitorReply, copy.meta, nonce, plan.url, anonymousCopies));
  return { reply: copyReply(copy, plan, services), tail };
}

async function withTail(reply: Reply, tail: string): Promise<Reply> {
  const coding = contentCodingOf(reply.headers);
  const page = Buffer.concat([await buffer(decodeStream(reply.body, coding)), Buffer.from(tail)]);
  return { ...reply, body: coding === 'identity' ? page : await encodeBody(page, coding as ContentCoding, 'quick') };
}

/** `baseServices` have the plain `fetch`, without the Plan's cache and transformations. */
export async function serveInstant(
  plan: Plan,
  instant: InstantPagePlan,
  services: Services,
  baseServices: Services,
): Promise<Reply> {
  let result: RaceResult | undefined;
  const fetch: Fetch = async (request) => {
    result = await race(request, plan, instant, services, baseServices);
    return result.reply;
  };
  const served = await servePage(plan, { ...services, fetch });
  return result?.tail ? withTail(served, result.tail) : served;
}
