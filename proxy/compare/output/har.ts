// Writes HAR 1.2: http://www.softwareishard.com/blog/har-12-spec/. Custom fields start with an underscore.
import { type Report, type RequestEntry, type Side, type TypicalRun, VIEW_NAMES } from '../report.ts';

const UNKNOWN = -1;

function toHarTimings({ timings }: RequestEntry): RequestEntry['timings'] {
  // HAR does not allow -1 ("does not apply") for these three phases.
  const { send, wait, receive } = timings;
  return { ...timings, send: Math.max(0, send), wait: Math.max(0, wait), receive: Math.max(0, receive) };
}

function toHarEntry(request: RequestEntry, run: TypicalRun, pageref: string): object {
  const { url, method, status, statusText, requestHeaders, responseHeaders, transferBytes, fromCache } = request;
  const timings = toHarTimings(request);
  const phases = [timings.blocked, timings.dns, timings.connect, timings.send, timings.wait, timings.receive];
  const commonFields = { httpVersion: request.protocol, cookies: [], headersSize: UNKNOWN };
  return {
    pageref,
    startedDateTime: new Date(Date.parse(run.startedAt) + request.startMs).toISOString(),
    time: phases.reduce((sum, phase) => sum + Math.max(0, phase), 0),
    request: {
      ...commonFields,
      method,
      url: url.replace(/#.*/s, ''),
      headers: requestHeaders,
      queryString: [...(URL.parse(url)?.searchParams ?? [])].map(([name, value]) => ({ name, value })),
      bodySize: method === 'GET' || method === 'HEAD' ? 0 : UNKNOWN,
    },
    response: {
      ...commonFields,
      status,
      statusText,
      headers: responseHeaders,
      content: { size: request.contentBytes, mimeType: request.mimeType },
      redirectURL: responseHeaders.find(({ name }) => name.toLowerCase() === 'location')?.value ?? '',
      bodySize: fromCache ? 0 : UNKNOWN,
      _transferSize: transferBytes,
      _error: request.failure,
    },
    cache: {},
    timings,
  };
}

/** Builds the HAR of one variant, from its typical run of every page, device and view. */
export function buildReportHar({ pages, variants, waxVersion, conditions }: Report, side: Side): object {
  const loads = pages.flatMap((page, index) =>
    VIEW_NAMES.flatMap((view) => {
      const run = page[view]?.typical[side];
      return run ? [{ run, id: `page_${index + 1}_${view}`, title: `${page.url} (${page.device}, ${view} view)` }] : [];
    }),
  );
  const [, name = conditions.browser, version = ''] = /^(.*) (\S+)$/.exec(conditions.browser) ?? [];
  return {
    log: {
      version: '1.2',
      creator: { name: 'Wax', version: waxVersion },
      browser: { name, version },
      comment: `Variant "${variants[side].label}"; network: ${conditions.network.label}`,
      pages: loads.map(({ run, id, title }) => ({
        startedDateTime: run.startedAt,
        id,
        title,
        pageTimings: { onContentLoad: run.domContentLoadedMs ?? UNKNOWN, onLoad: run.metrics.load ?? UNKNOWN },
      })),
      entries: loads.flatMap(({ run, id }) => run.requests.map((request) => toHarEntry(request, run, id))),
    },
  };
}
