// A Wax with a clock that the test advances, and an origin that returns a different body for every request.
import { startOrigin } from '../../support/origin.ts';
import { startWax } from '../../support/wax.ts';

export const LONG_AGO = new Date(0).toUTCString();

export async function startWaxWithFakeClock(settings = {}, options = {}) {
  let time = Math.floor(Date.now() / 1000) * 1000;
  const wax = await startWax(settings, { now: () => time, ...options });
  const date = (seconds = 0) => new Date(time + seconds * 1000).toUTCString();
  const advanceClock = (seconds) => {
    time += seconds * 1000;
  };
  return { ...wax, date, advanceClock };
}

/**
 * Responds with `1`, `2`, `3`… using `site.headers` and `site.status`, which a test may change. Responds with a 304 to
 * a request that has its ETag. `fetchText` returns the body that a client receives through Wax.
 */
export async function startCountingOrigin(wax, headers = {}, { status = 200, path = '/data' } = {}) {
  let count = 0;
  const origin = await startOrigin(
    async (request, response) => {
      const body = String(++count);
      await site.held;
      if (site.status === 'down') return response.destroy();
      const isCurrent = site.headers.etag && request.headers['if-none-match'] === site.headers.etag;
      const all = { 'content-type': 'text/plain', ...(wax.date && { date: wax.date() }), ...site.headers };
      response.writeHead(isCurrent ? 304 : site.status, all).end(isCurrent ? undefined : body);
    },
    { tls: false },
  );
  const send = (requestHeaders = {}, options = {}) =>
    wax.send(origin.url + (options.path ?? path), { headers: { accept: 'text/plain', ...requestHeaders }, ...options });
  const fetchText = async (requestHeaders, options) => (await send(requestHeaders, options)).text;
  const site = { ...origin, headers, status, held: undefined, send, fetchText };
  return site;
}
