// Tests each limit in docs/reference/limits.md. All tests share one proxy, so each also shows that the proxy survived
// the earlier ones.
import { connect } from 'node:http2';
import { createServer } from 'node:net';
import { createGunzip, gzipSync } from 'node:zlib';
import sharp from 'sharp';
import { describe, expect, test } from 'vitest';
import { FetchDroppedError } from '../../../proxy/cache/fetch/origin-queue.ts';
import { FetchRateLimiter } from '../../../proxy/cache/fetch/rate-limiter.ts';
import { parseSettings } from '../../../proxy/config/load.ts';
import { connectTlsViaProxy } from '../../support/client.ts';
import { bigCss, bigJs, html, links, photo, urlsIn } from '../../support/content.ts';
import { listenOnFreePort, startOrigin } from '../../support/origin.ts';
import { createTrustingHome, MIB, startLimitedWax } from './limited-process.ts';

const wax = await startLimitedWax(createTrustingHome({ maxFetchesPerSecond: 100_000 }));
const startHttpOrigin = (site) => startOrigin(site, { tls: false });
const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));
const zipped = (body, type) => ({ body, type, headers: { 'content-encoding': 'gzip' } });
/** The members of a gzip stream are decompressed one after another. */
const gzippedSpaces = (mebibytes) => Buffer.concat(Array(mebibytes).fill(gzipSync(' '.repeat(MIB))));
const SMALL = { '/small.css': 'p  { top : 0 }' };
const INLINED = '<style>p{top:0}</style>';
const TAGS = { style: links, script: (url) => `<script src="${url}"></script>`, image: (url) => `<img src="${url}">` };

describe('headers', () => {
  const filler = (kibibytes) => Object.fromEntries(times(kibibytes / 10, (n) => [`x-${n}`, 'x'.repeat(10_230)]));
  const statusOf = (...request) =>
    wax.send(...request).then(
      ({ status }) => status,
      () => 'closed',
    );
  async function originWith(headers) {
    const lines = Object.entries(headers).map(([name, value]) => `${name}: ${value}\r\n`);
    const server = createServer((socket) => {
      let request = '';
      socket
        .on('error', () => {})
        .on('data', (chunk) => {
          request += chunk;
          if (request.endsWith('\r\n\r\n'))
            socket.end(`HTTP/1.1 200 OK\r\nConnection: close\r\n${lines.join('')}\r\nok`);
        });
    });
    return `http://127.0.0.1:${await listenOnFreePort(server)}/`;
  }

  test('of a request are accepted up to 256 KiB, and rejected beyond that', async () => {
    const url = await originWith({});
    expect(await statusOf(url, { headers: filler(250) })).toBe(200);
    // Node closes without reading the rest, so the client may see the reset first.
    expect([431, 'closed']).toContain(await statusOf(url, { headers: filler(260) }));
  });

  test('of an HTTP/2 request are rejected beyond 256 KiB or 1,000 fields, and the connection stays usable', async () => {
    const site = await startOrigin({ '/': 'ok' });
    site.server.maxHeaderSize = MIB;
    const socket = await connectTlsViaProxy(wax, site.url, { ALPNProtocols: ['h2'] });
    const session = connect(site.url, { createConnection: () => socket, maxSendHeaderBlockLength: MIB });
    session.on('error', () => {});
    // A repeated field takes one byte on the wire.
    const outcome = (count, length) =>
      new Promise((resolve) => {
        const stream = session.request({ ':path': '/', 'x-filler': Array(count).fill('x'.repeat(length)) }).resume();
        stream.on('response', (head) => resolve(head[':status'])).on('error', () => resolve('reset'));
      });
    // The limit applies once the client has acknowledged it, which it has done by the first response.
    expect(await outcome(120, 2048)).toBe(200);
    expect([await outcome(130, 2048), await outcome(1001, 1), await outcome(1, 1)]).toEqual(['reset', 'reset', 200]);
  });

  test('of a response beyond 256 KiB give a 502 that says so', async () => {
    expect(await wax.send(await originWith(filler(260)))).toMatchObject({
      status: 502,
      text: expect.stringContaining('256 KiB'),
    });
  });

  test('in early hints are forwarded at most ten times', async () => {
    const site = await startHttpOrigin((_, response) => {
      times(1000, (n) => response.writeEarlyHints({ link: `</${n}.css>; rel=preload; as=style` }));
      response.end('ok');
    });
    const { hints, text } = await wax.send(site.url);
    expect([hints.length, text]).toEqual([10, 'ok']);
  });
});

describe('a page', () => {
  test.each([
    ['16 MiB', () => `<p>${'word '.repeat(2000)}</p>`.repeat(1750)],
    ['4 MiB', () => `<!--${' '.repeat(5 * MIB)}-->`],
    ['200000 elements', () => '<div>'.repeat(300_000)],
  ])('is optimized until it exceeds the limit of %s, and the rest is unchanged', async (limit, filling) => {
    const rest = filling() + links('small.css');
    const site = await startHttpOrigin({ ...SMALL, '/': html(links('small.css'), rest) });
    const response = await wax.visit(site.url, { PageSpeedFilters: 'core,+inline_css' });
    expect(response.text === html(INLINED, rest)).toBe(true);
    expect(await wax.recordOf(response)).toContain(limit);
  });

  test('that decompresses to more than the heap size arrives complete', async () => {
    const site = await startHttpOrigin({ '/': zipped(gzippedSpaces(400), 'text/html') });
    const { bytes } = await wax.receive(site.url, 'page', { 'accept-encoding': 'gzip' });
    let length = 0;
    for await (const chunk of createGunzip({ chunkSize: MIB }).end(bytes)) length += chunk.length;
    expect(length).toBe(400 * MIB);
  });

  test('has at most 2,000 resources loaded', async () => {
    const page = html('', times(2100, (n) => TAGS.style(`${n}.css`)).join(''));
    const site = await startHttpOrigin({ '/': page });
    expect((await wax.visit(site.url)).text === page).toBe(true);
    expect(new Set(site.requests.map(({ path }) => path)).size).toBe(1 + 2000);
  });

  test.each([
    ['different files', (n) => `${n}.js`],
    ['one file', () => '0.js'],
  ])('has at most 128 MiB loaded, of %s', async (_, nameOf) => {
    const names = times(70, nameOf);
    const page = html(names.map((name) => `${TAGS.script(name)}<hr>`).join(''));
    const bulk = gzippedSpaces(2);
    const files = names.map((name) => [
      `/${name}`,
      zipped(Buffer.concat([bulk, gzipSync(`//${name}`)]), 'text/javascript'),
    ]);
    const site = await startHttpOrigin({ '/': page, ...Object.fromEntries(files) });
    const filters = { PageSpeedFilters: 'extend_cache_scripts' };
    await wax.visit(site.url, filters);
    // Now they are cached, so they all arrive at once.
    const response = await wax.visit(site.url, filters);
    expect(urlsIn(response.text, site.url).filter((url) => url.includes('wax-srv'))).toHaveLength(63);
    expect(await wax.recordOf(response)).toContain('128 MiB');
  });
});

describe('a resource', () => {
  const padded = (start, bytes) => Buffer.concat([Buffer.from(start), Buffer.alloc(bytes, '\n')]);
  const blank = (side) => sharp({ create: { width: side, height: side, channels: 3, background: 'red' } });
  /** A small JPEG whose header claims larger dimensions. */
  async function jpegClaimingSize(side) {
    const file = await blank(16).jpeg().toBuffer();
    const frame = file.indexOf('ffc0', 'hex');
    for (const offset of [5, 7]) file.writeUInt16BE(side, frame + offset);
    return padded(file, 20_000);
  }

  test.each([
    ['a stylesheet of over 16 MiB', 'style', 'larger than 16777216', () => padded(bigCss(), 16 * MIB)],
    ['a script of over 16 MiB', 'script', 'larger than 16777216', () => padded(bigJs(), 16 * MIB)],
    ['an image of over 16 MiB', 'image', 'larger than 16777216', async () => padded(await photo(), 16 * MIB)],
    ['a stylesheet of over 8 MiB', 'style', 'larger than 8388608', () => padded(bigCss(), 8 * MIB)],
    ['a script of over 8 MiB', 'script', 'too large to analyze', () => padded(bigJs(), 8 * MIB)],
    ['an image of over 50 million pixels', 'image', 'imageResolutionLimitBytes', () => blank(7100).png().toBuffer()],
    ['an image that claims 4,000 million', 'image', 'imageResolutionLimitBytes', () => jpegClaimingSize(65_000)],
    ['a stylesheet that unpacks to 2 GiB', 'style', 'unpacks to more', () => gzippedSpaces(2048), 'gzip'],
    ['an image that unpacks to 2 GiB', 'image', 'unpacks to more', () => gzippedSpaces(2048), 'gzip'],
  ])('keeps its bytes if it is %s', async (_, as, reason, make, coding) => {
    const body = Buffer.from(await make());
    const type = { style: 'text/css', script: 'text/javascript', image: 'image/png' }[as];
    const site = await startHttpOrigin({
      '/': html('', TAGS[as]('file')),
      '/file': { body, type, headers: { 'content-encoding': coding } },
    });
    // Wax fetches an image for a page only after a browser has.
    if (as === 'image') await wax.receive(`${site.url}/file`, as, { 'accept-encoding': coding ?? '' });
    const page = await wax.visit(site.url);
    const { bytes } = await wax.receive(urlsIn(page.text, site.url)[0], as, { 'accept-encoding': coding ?? '' });
    expect(bytes.equals(body)).toBe(true);
    expect(await wax.recordOf(page)).toContain(reason);
  });
});

test.each([
  [64, 64],
  [65, 0],
])('with %i images in a stylesheet has %i of them prefetched', async (count, fetched) => {
  const css = times(count, (index) => `.a${index}{background:url(${index}.png)}`).join('');
  const site = await startHttpOrigin({ '/': html(links('a.css')), '/a.css': css });
  await Promise.all(times(count, (index) => wax.receive(`${site.url}/${index}.png`, 'image')));
  await wax.visit(site.url);
  expect(site.requests.filter(({ path }) => path.endsWith('.png'))).toHaveLength(count + fetched);
});

test('a stylesheet that nests 100,000 deep keeps its meaning', async () => {
  const css = `${'a { '.repeat(100_000)}top : 0 ${'} '.repeat(100_000)}`;
  const site = await startHttpOrigin({ '/': html(links('a.css')), '/a.css': css });
  const { text } = await wax.send(urlsIn((await wax.visit(site.url)).text, site.url)[0], { as: 'style' });
  expect(text.replaceAll(/\s/g, '') === css.replaceAll(' ', '')).toBe(true);
});

describe('@import', () => {
  /** The number of stylesheets that Wax fetches when each one imports `width` new ones. */
  async function sheetsFetched(width) {
    const site = await startHttpOrigin(({ url }, response) => {
      if (url === '/') return response.writeHead(200, { 'content-type': 'text/html' }).end(html(links('s')));
      const imports = times(width, (n) => `@import "${url}-${n}";`).join('');
      response.writeHead(200, { 'content-type': 'text/css', 'cache-control': 'max-age=600' }).end(`${imports}p{top:0}`);
    });
    expect((await wax.visit(site.url)).status).toBe(200);
    return new Set(site.requests.map(({ path }) => path)).size - 1;
  }

  test('is followed 8 deep', async () => expect(await sheetsFetched(1)).toBe(1 + 8));
  test('is followed 100 times', async () => expect(await sheetsFetched(150)).toBe(1 + 100));
});

test('Wax never follows a redirect, so the browser is the one to end a redirect loop', async () => {
  const moved = (location) => ({ status: 302, body: '', headers: { location } });
  const page = html(links('a.css'));
  const site = await startHttpOrigin({ '/': page, '/a.css': moved('/b.css'), '/b.css': moved('/a.css') });
  expect((await wax.visit(site.url)).text).toBe(page);
  expect(await wax.send(`${site.url}/a.css`, { as: 'style' })).toMatchObject({
    status: 302,
    headers: { location: '/b.css' },
  });
  expect(site.requestsFor('/b.css')).toEqual([]);
});

test('when the codec queue is full, the remaining text is left unchanged', async () => {
  const page = html('', times(1200, (n) => `<script>a  =  b${n}</script>`).join(''));
  const site = await startHttpOrigin({ '/': page });
  const response = await wax.visit(site.url);
  expect(response.text.replace(/a=(b\d+);?/g, 'a  =  $1')).toBe(page);
  expect(response.text.match(/a=/g).length).toBeGreaterThanOrEqual(1000);
  expect(await wax.recordOf(response)).toContain('too many rewrites are waiting');
});

test('when more than 2,000 fetches are queued for one origin, the rest are dropped', async () => {
  const settings = parseSettings({ maxFetchesPerOrigin: 5, maxFetchesPerSecond: 100_000, fetchTimeoutMs: 300_000 });
  const rateLimiter = new FetchRateLimiter({ settings, now: Date.now });
  const site = { origin: 'http://127.0.0.1', upstream: 'http://127.0.0.1' };
  const outcomes = await Promise.allSettled(
    times(5 + 2005, (n) => rateLimiter.run({ site, target: `/${n}` }, async () => {})),
  );
  expect(outcomes.filter(({ reason }) => reason instanceof FetchDroppedError)).toHaveLength(5);
});
