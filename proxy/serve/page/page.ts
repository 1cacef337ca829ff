// Serves navigation requests, in either arm.

import { finished, Readable } from 'node:stream';
import { VIEW_HEADER } from '../../../shared/arm.ts';
import { toStream } from '../../base/http/body.ts';
import {
  type ContentCoding,
  contentCodingOf,
  countBytes,
  decodeBody,
  decodeStream,
  encodeBody,
  encodeStream,
} from '../../base/http/content-coding.ts';
import { cookieName, cookiesOf } from '../../base/http/cookies.ts';
import type { HeaderList } from '../../base/http/headers.ts';
import { mediaTypeOf } from '../../base/http/media-type.ts';
import type { Reply, Request } from '../../base/http/message.ts';
import { NO_MEMORY } from '../../base/memory-budget.ts';
import { errorMessageOf } from '../../base/problem.ts';
import { MAX_RESOURCE_BYTES } from '../../cache/fetch/resource-fetcher.ts';
import { hasDirective } from '../../cache/http/freshness.ts';
import type { Flush, PageView, RewriteOptions } from '../../optimize/index.ts';
import { ALL_FILTERS, enabledFilters, filterEnabling, rewritePage } from '../../optimize/index.ts';
import { createOriginError } from '../../origin/errors.ts';
import type { Plan } from '../../plan/plan.ts';
import { editsOf } from '../editing.ts';
import { updateBodyHeaders, whyBodyMustStay, withReadableCodings } from '../headers/new-body.ts';
import { notModifiedIfCurrent, withoutConditions, withoutWaxEtag } from '../headers/validators.ts';
import { addWaxHeaders } from '../headers/wax-headers.ts';
import { bufferReply, compressPassThrough } from '../pass-through.ts';
import type { Services } from '../services.ts';
import { withSizeReported } from '../sizes.ts';
import { sendEarlyHints } from './early-hints.ts';

const CHECKED_BYTES = 1024 * 1024;
/** What a page is taken to need of the memory budget: it is held as bytes, as text, as tokens and as output. */
const REWRITE_COPIES = 4;
const MIN_REWRITE_BYTES = 256 * 1024;
const FLUSH_MS = 5;
const WHOLE_PAGE_MS = 200;

/** The browser will request the page's resources with the cookies that the page sets, so Wax does too. */
function withNewCookies(rewriteOptions: RewriteOptions, reply: HeaderList): RewriteOptions {
  const fresh = reply.all('set-cookie').map((header) => header.split(';', 1)[0] ?? '');
  if (fresh.length === 0) return rewriteOptions;
  const kept = cookiesOf(rewriteOptions.visitor.headers).filter(
    (cookie) => !fresh.map(cookieName).includes(cookieName(cookie)),
  );
  const headers = rewriteOptions.visitor.headers.clone().set('Cookie', [...kept, ...fresh].join('; '));
  return {
    ...rewriteOptions,
    visitor: { ...rewriteOptions.visitor, headers },
    hadNoCookies: !rewriteOptions.visitor.headers.has('cookie'),
  };
}

/**
 * A rewritten page contains the content or versions of other resources, which can change while the origin's page does
 * not.
 */
function requireRevalidation(headers: HeaderList): void {
  const kept = ['no-store', 'private'].filter((name) => hasDirective(headers, name));
  headers.delete('etag', 'last-modified', 'expires', 'age', 'surrogate-control', 'cdn-cache-control');
  headers.set('Cache-Control', [...kept, 'max-age=0', 'no-cache'].join(', '));
}

async function* bytesOf(first: Flush, rest: AsyncGenerator<Flush>): AsyncGenerator<Buffer> {
  try {
    yield first.bytes;
    for await (const { bytes } of rest) yield bytes;
  } finally {
    await rest.return(undefined);
  }
}

async function rewrite(
  reply: Reply,
  plan: Plan,
  view: PageView,
  earlyLinks: string[],
  services: Services,
): Promise<Reply> {
  const { headers } = reply;
  const { url } = plan;
  const original = contentCodingOf(headers);
  const wire = countBytes(toStream(reply.body), (bytesBefore) => view.note(url.href, 'page', { bytesBefore }));
  const rewriteOptions = withNewCookies(plan.rewriteOptions, headers);
  const isMeasured = filterEnabling('realUserMeasurement', services.engine, rewriteOptions.filterConfig);
  const beacon = isMeasured && services.beacons.forView(view.id, plan);
  const input = {
    engine: services.engine,
    rewriteOptions,
    view,
    beacon,
    badge: plan.diagnostics.badgeScriptUrl,
    url,
    headers,
    earlyLinks,
  };
  const flushes = rewritePage(decodeStream(wire, original), input);

  // The headers wait for the first flush, so that the time to first byte includes the time that Wax took.
  const first = await flushes.next().then(
    ({ value }) => value as Flush,
    (error) => Promise.reject(createOriginError(url.host, error)),
  );
  // In the off arm, a page that is only instrumented keeps the origin's coding, so that the comparison stays fair.
  const coding: ContentCoding | undefined = rewriteOptions.codings.find(
    (offered) => plan.arm === 'on' || offered === original,
  );
  requireRevalidation(headers);
  updateBodyHeaders(headers, coding);
  const noteSize = (bytesAfter: number): void => view.note(url.href, 'page', { bytesAfter });

  if (first.isLast) {
    const body = coding ? await encodeBody(first.bytes, coding, 'quick') : first.bytes;
    noteSize(body.length);
    return { ...reply, body };
  }
  const text = Readable.from(bytesOf(first, flushes), { objectMode: false });
  return { ...reply, body: countBytes(coding ? encodeStream(text, coding) : text, noteSize) };
}

function openView(plan: Plan, reply: Reply, { views, now }: Services): PageView {
  const { arm, reason, explanation, enrolment, notices, url, rewriteOptions } = plan;
  const view = views.open({
    url: url.href,
    time: now(),
    arm,
    reason,
    explanation,
    enrolment,
    notices,
    filters: rewriteOptions.filterConfig.filters,
    options: rewriteOptions.filterConfig.options,
  });
  view.note(url.href, 'page', { notes: editsOf(reply) });
  if (plan.visibility === 'open') reply.headers.set(VIEW_HEADER, view.id);
  return view;
}

/**
 * Browsers tolerate a damaged end of a gzip stream. Wax can pass such a page through only if it finds out before
 * rewriting starts.
 */
async function checkCoding(reply: Reply, plan: Plan): Promise<{ reply: Reply; objection?: string }> {
  const coding = contentCodingOf(reply.headers);
  const obstacle = whyBodyMustStay(reply);
  if (obstacle || coding === 'identity') return { reply, objection: obstacle };

  const isFlushed = !reply.headers.has('content-length');
  const body = await bufferReply(reply, plan, CHECKED_BYTES, isFlushed ? FLUSH_MS : WHOLE_PAGE_MS);
  const damage = Buffer.isBuffer(body)
    ? await decodeBody(body, coding, MAX_RESOURCE_BYTES, plan.request.memory).then(() => '', errorMessageOf)
    : '';
  return { reply: { ...reply, body }, objection: damage ? `Wax cannot unpack it: ${damage}` : undefined };
}

function whyOverloaded({ headers }: Reply, { arm, request }: Plan, { pace }: Services): string | undefined {
  const length = Math.min(Number(headers.get('content-length')) || 0, MAX_RESOURCE_BYTES);
  if (request.memory?.reserve().growTo(Math.max(MIN_REWRITE_BYTES, length * REWRITE_COPIES)) === false)
    return NO_MEMORY;
  return arm === 'on' && !pace.tryAcquire() ? 'more pages came than maxOptimizationsPerSecond allows' : undefined;
}

async function serveHtml(
  fetched: Reply,
  plan: Plan,
  view: PageView,
  earlyLinks: string[],
  services: Services,
): Promise<Reply> {
  const { filterConfig, mayStrip } = plan.rewriteOptions;
  const hasWork = mayStrip || enabledFilters(services.engine, filterConfig).length > 0;
  const { reply, objection: codingError } = hasWork ? await checkCoding(fetched, plan) : { reply: fetched };
  const obstacle = codingError ?? (hasWork ? whyOverloaded(reply, plan, services) : undefined);
  const noteSkipped = (detail: string): void =>
    view.note(plan.url.href, 'page', { notes: [{ filter: ALL_FILTERS, outcome: 'left', detail }] });
  if (obstacle) noteSkipped(obstacle);
  if (!obstacle && hasWork) return rewrite(reply, plan, view, earlyLinks, services);

  const sized = withSizeReported(reply, (bytesBefore) => view.note(plan.url.href, 'page', { bytesBefore }));
  const passed = await compressPassThrough(sized, plan, services);
  return withSizeReported(passed, (bytesAfter) => view.note(plan.url.href, 'page', { bytesAfter }));
}

export async function servePage(planned: Plan, services: Services): Promise<Reply> {
  const startedAt = performance.now();
  const { rewriteOptions } = planned;
  if (rewriteOptions.visitor.reload && planned.arm === 'on') services.cache.http.recordReload(planned.caching.policy);
  const mayRewrite = rewriteOptions.mayStrip || rewriteOptions.filterConfig.filters.length > 0;
  const earlyLinks: string[] = [];
  const request: Request = {
    ...(mayRewrite
      ? withReadableCodings(withoutConditions(planned.request), rewriteOptions.codings)
      : withoutWaxEtag(planned.request)),
    sendEarlyHints(hints) {
      earlyLinks.push(...hints.all('link'));
      planned.request.sendEarlyHints?.(hints);
    },
  };
  services.engine.singleFlight.track(sendEarlyHints(planned, services.engine));
  const reply = await services.fetch(request);
  if (planned.arm === 'on' && planned.contentType && reply.status === 200)
    reply.headers.set('Content-Type', planned.contentType);

  if (mediaTypeOf(reply.headers).essence !== 'text/html') {
    const current = mayRewrite ? notModifiedIfCurrent(reply, planned.request) : reply;
    return addWaxHeaders(await compressPassThrough(current, planned, services), planned);
  }
  const plan = planned.withResponseOptions(reply.headers);
  const view = openView(plan, reply, services);
  const writeTrace = plan.isTraced ? services.traces.follow(view, plan, reply, startedAt) : undefined;
  const served = await serveHtml(reply, plan, view, earlyLinks, services);

  if (writeTrace && Buffer.isBuffer(served.body)) await writeTrace();
  else if (writeTrace) finished(served.body as Readable, () => services.engine.singleFlight.track(writeTrace()));
  return addWaxHeaders(served, plan);
}
