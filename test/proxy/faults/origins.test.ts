// Origins and clients that misbehave. Each test then checks that the same proxy still serves the right bytes.
import { once } from 'node:events';
import { createServer } from 'node:net';
import { text as textOf } from 'node:stream/consumers';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { createGate } from '../../support/cleanup.ts';
import { openRequest } from '../../support/client.ts';
import { bigCss, bigJs, html, links, photo, picture, urlsIn } from '../../support/content.ts';
import { listenOnFreePort, startOrigin } from '../../support/origin.ts';
import { createTrustingHome, startLimitedWax } from './limited-process.ts';

const wax = await startLimitedWax();
const FILE = 'const first = 1;\n'.repeat(2000);
const HALF = FILE.slice(0, FILE.length / 2);
const CACHEABLE = { 'content-type': 'text/javascript', 'cache-control': 'max-age=600' };
const head = (...lines) =>
  ['HTTP/1.1 200 OK', 'Content-Type: text/javascript', 'Cache-Control: max-age=600', ...lines, '', ''].join('\r\n');
const COMPLETE_RESPONSE = head(`Content-Length: ${FILE.length}`, 'Connection: close') + FILE;

/** Starts an origin that passes its first request to `misbehave`, and responds to later ones with the complete file. */
async function startOriginThatFailsOnce(misbehave) {
  let requests = 0;
  const server = createServer((socket) => {
    socket
      .on('error', () => {})
      .on('data', () => (requests++ === 0 ? misbehave(socket) : socket.end(COMPLETE_RESPONSE)));
  });
  return `http://127.0.0.1:${await listenOnFreePort(server)}/a.js`;
}

describe('an origin that drops the connection', () => {
  const chunk = `${HALF.length.toString(16)}\r\n${HALF}\r\n`;
  test.each([
    ['resets before its length', head(`Content-Length: ${FILE.length}`) + HALF, 'resetAndDestroy'],
    ['ends before its length', head(`Content-Length: ${FILE.length}`) + HALF, 'end'],
    ['ends before its last chunk', head('Transfer-Encoding: chunked') + chunk, 'end'],
    ['resets a body that only the end of the connection delimits', head('Connection: close') + HALF, 'resetAndDestroy'],
  ])('%s: the client can detect it, and the partial body is not stored', async (_, start, ending) => {
    const hasAll = createGate();
    const url = await startOriginThatFailsOnce((socket) =>
      socket.write(start, () => hasAll.opened.then(() => socket[ending]())),
    );
    const { outgoing, response } = await openRequest(wax, url, { as: 'fetch', headers: { 'accept-encoding': '' } });
    outgoing.end();
    const { stream } = await response;
    let received = 0;
    stream.on('data', ({ length }) => {
      received += length;
      if (received === HALF.length) hasAll.open();
    });
    await expect(once(stream, 'end')).rejects.toThrow('aborted');
    expect((await wax.send(url, { as: 'fetch' })).text).toBe(FILE);
  });

  test('before its headers causes a 502, which is not stored', async () => {
    const url = await startOriginThatFailsOnce((socket) => socket.resetAndDestroy());
    expect(await wax.send(url, { as: 'script' })).toMatchObject({
      status: 502,
      text: expect.stringContaining('closed the connection'),
    });
    expect((await wax.send(url, { as: 'script' })).text).toBe(FILE);
  });
});

describe('an origin that lies', () => {
  test('with bytes beyond its Content-Length does not get them served as the next response', async () => {
    const forged = `${head('Content-Length: 6')}forged`;
    const url = await startOriginThatFailsOnce((socket) => socket.write(`${head('Content-Length: 4')}real${forged}`));
    expect((await wax.send(url, { as: 'script' })).text).toBe('real');
    expect((await wax.send(`${url}?next`, { as: 'script' })).text).toBe(FILE);
  });

  const files = async () => ({
    'a page as a stylesheet': ['style', 'text/css', html('', '<p>  Log in  </p>'.repeat(300))],
    'a page as a script': ['script', 'text/javascript', html('', '<p>  Log in  </p>\n'.repeat(300))],
    'a page as an image': ['image', 'image/jpeg', html('', '<p>  Log in  </p>'.repeat(300))],
    'a photo as a script': ['script', 'text/javascript', await photo()],
    'a photo as a stylesheet': ['style', 'text/css', await photo()],
    'a script as text': ['script', 'text/plain', bigJs()],
    'plain text as gzip': ['style', 'text/css', bigCss(), 'gzip'],
    'gzip as Brotli': ['script', 'text/javascript', gzipSync(bigJs()), 'br'],
    'gzip as plain text': ['script', 'text/javascript', gzipSync(bigJs())],
    'a coding that nobody asked for': ['script', 'text/javascript', bigJs(), 'zstd'],
  });
  const TAGS = { style: links('file'), script: '<script src="file"></script>', image: '<img src="file">' };

  test('about the content type or coding has its bytes delivered unchanged, also from the cache', async () => {
    for (const [name, [as, type, body, coding]] of Object.entries(await files())) {
      const file = { body, type, headers: { 'content-encoding': coding } };
      const site = await startOrigin({ '/': html('', TAGS[as]), '/file': file });
      const [named] = urlsIn((await wax.visit(site.url)).text, site.url);
      for (const url of [named, `${site.url}/file`, `${site.url}/file`]) {
        const { headers, bytes } = await wax.receive(url, as, { 'accept-encoding': coding ?? '' });
        expect([name, headers['content-type'], headers['content-encoding']]).toEqual([name, type, coding]);
        expect(bytes.equals(Buffer.from(body)), `${name} at ${url}`).toBe(true);
      }
    }
  });

  test('by labelling a photo as a page has it delivered unchanged', async () => {
    const body = await photo();
    const site = await startOrigin({ '/': { body, type: 'text/html' } });
    expect((await wax.visit(site.url)).body.equals(body)).toBe(true);
  });
});

describe('a slow origin', () => {
  /** Sends a byte every few milliseconds, and the rest when the `finish` gate opens. */
  const trickling = (finish) => (_, response) => {
    let sent = 0;
    response.writeHead(200, { ...CACHEABLE, 'content-length': FILE.length });
    const timer = setInterval(() => sent < HALF.length && response.write(FILE[sent++]), 5);
    response.on('close', () => clearInterval(timer));
    finish.opened.then(() => {
      clearInterval(timer);
      response.end(FILE.slice(sent));
    });
  };

  test("that trickles a resource blocks neither Wax's own fetch nor the page beyond their timeouts", async () => {
    const [waxWithShortTimeout, finish] = [
      await startLimitedWax(createTrustingHome({ fetchTimeoutMs: 200 })),
      createGate(),
    ];
    const page = html('<script src="a.js"></script>');
    const site = await startOrigin({ '/': page, '/a.js': trickling(finish) });
    const response = await waxWithShortTimeout.visit(site.url);
    expect(response.text).toBe(page);
    expect(await waxWithShortTimeout.recordOf(response)).toContain('fetchTimeoutMs');
    finish.open();
    expect((await waxWithShortTimeout.send(`${site.url}/a.js`, { as: 'fetch' })).text).toBe(FILE);
  });

  test('that delays the end of a resource has its start forwarded', async () => {
    const finish = createGate();
    const site = await startOrigin(async (_, response) => {
      response.writeHead(200, { ...CACHEABLE, 'content-type': 'image/png', 'content-length': FILE.length }).write(HALF);
      await finish.opened;
      response.end(FILE.slice(HALF.length));
    });
    const { stream } = await (await openRequest(wax, site.url, { as: 'image' })).response;
    finish.open();
    expect(await textOf(stream)).toBe(FILE);
  });

  test('that trickles a page, split at any byte, has it delivered complete', async () => {
    const page = html('<title>é</title>', '<p class="a">one<!-- two --><textarea>three</textarea>');
    const site = await startOrigin(async (_, response) => {
      response.writeHead(200, { 'content-type': 'text/html; charset=utf-8', 'content-encoding': 'gzip' });
      for (const byte of gzipSync(page))
        await new Promise((sent) => response.write(Buffer.of(byte), () => setTimeout(sent, 2)));
      response.end();
    });
    expect((await wax.visit(site.url)).text).toBe(page);
  });

  test.each(['page', 'script', 'image', 'fetch'])(
    'that stalls (%s) is let go when the client leaves, and the part is not stored',
    async (as) => {
      const [stalled, closed] = [createGate(), createGate()];
      const type = { page: 'text/html', image: 'image/png' }[as] ?? 'text/javascript';
      const site = await startOrigin((_, response) => {
        // Only the end of the connection delimits the body, which is the hardest case.
        response.removeHeader('transfer-encoding');
        response.writeHead(200, { ...CACHEABLE, 'content-type': type, connection: 'close' });
        if (site.requests.length > 1) return response.end(FILE);
        response.on('close', closed.open).write(HALF, stalled.open);
      });
      const { outgoing } = await openRequest(wax, site.url, { as });
      await stalled.opened;
      outgoing.destroy();
      await closed.opened;
      expect((await wax.send(site.url, { as })).text).toBe(FILE);
    },
  );
});

test.each(['jpeg', 'png', 'gif', 'webp'])('a %s that is truncated or corrupt is delivered as it is', async (format) => {
  const whole = await picture().toFormat(format, { quality: 100, palette: false }).toBuffer();
  const middle = whole.length >> 1;
  const damaged = {
    '/start': whole.subarray(0, 20),
    '/half': whole.subarray(0, middle),
    '/most': whole.subarray(0, whole.length - 200),
    '/header': Buffer.from(whole).fill(0xff, 14, 1000),
    // Any bytes are valid pixels in a lossy WebP.
    ...(format !== 'webp' && { '/middle': Buffer.from(whole).fill(0xff, middle, middle + 300) }),
  };
  const files = Object.entries({ ...damaged, '/whole': whole });
  const site = await startOrigin(
    Object.fromEntries(files.map(([path, body]) => [path, { body, type: `image/${format}` }])),
  );
  for (const [path, body] of Object.entries(damaged)) {
    const response = await wax.send(site.url + path, { as: 'image' });
    expect([path, response.headers['content-type'], response.body.equals(body)]).toEqual([
      path,
      `image/${format}`,
      true,
    ]);
  }
  expect((await wax.send(`${site.url}/whole`, { as: 'image' })).body.length).toBeLessThan(whole.length);
});
