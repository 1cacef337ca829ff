// These tests check only lower bounds: a busy machine can make a transfer slower, never faster.
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import http2 from 'node:http2';
import { expect, test } from 'vitest';
import { createPriorityReader, observePriorities } from '../../../../proxy/listen/shaping/priority-frames.ts';
import { testAuthority } from '../../../support/certificates.ts';
import { connectHttp2ViaProxy, connectTlsViaProxy } from '../../../support/client.ts';
import { startOrigin } from '../../../support/origin.ts';
import { startWax } from '../../../support/wax.ts';

const FAST = 1_000_000;

async function timed(task) {
  const start = performance.now();
  const result = await task();
  return { result, ms: performance.now() - start };
}

async function startShapedWax(network, tls) {
  const body = randomBytes(50_000);
  const site = await startOrigin((request, response) => request.resume().on('end', () => response.end(body)), { tls });
  const wax = await startWax();
  await wax.api('PUT link', { network: { downKbps: FAST, upKbps: FAST, latencyMs: 0, ...network } });
  return { body, site, wax };
}

test.each(['on', 'off'])(
  'a new HTTPS connection takes three round trips in the %s arm: TCP, TLS, the request',
  async (arm) => {
    const { body, site, wax } = await startShapedWax({ latencyMs: 100 });
    const { result, ms } = await timed(() => wax.send(site.url, { headers: { 'x-wax': arm } }));
    expect(result.body.equals(body)).toBe(true);
    expect(ms).toBeGreaterThanOrEqual(295);
  },
);

test('a new plain HTTP connection takes two round trips', async () => {
  const { site, wax } = await startShapedWax({ latencyMs: 100 }, false);
  expect((await timed(() => wax.send(site.url))).ms).toBeGreaterThanOrEqual(195);
});

test('connections share the bandwidth, in each direction', async () => {
  const { body, site, wax } = await startShapedWax({ downKbps: 2000, upKbps: 1000 });
  const down = await timed(() => Promise.all([wax.send(site.url), wax.send(site.url, { http1: true })]));
  expect(down.result.map((response) => response.body.equals(body))).toEqual([true, true]);
  expect(down.ms).toBeGreaterThanOrEqual(400);
  expect((await timed(() => wax.send(site.url, { method: 'POST', body }))).ms).toBeGreaterThanOrEqual(600);
});

test('over HTTP/2 an urgent response overtakes one in progress', async () => {
  const { site, wax } = await startShapedWax({ downKbps: 400 });
  const session = await connectHttp2ViaProxy(wax, site.url);
  const finished = [];
  const ask = (priority) => session.request({ ':path': '/', priority }).on('end', () => finished.push(priority));
  const slow = [ask('u=5').resume(), ask('u=6').resume()];
  await once(slow[0], 'data');
  await once(ask('u=0').resume(), 'end');
  expect(finished).not.toContain('u=6');
});

/** Frames that give stream 5 the urgency 1. Node 24 can send neither. */
const RAISING_FRAMES = {
  PRIORITY: Buffer.from('00000502000000000500000000db', 'hex'),
  PRIORITY_UPDATE: Buffer.from('00000710000000000000000005753d31', 'hex'),
};

test.each(Object.entries(RAISING_FRAMES))(
  'a response that a later %s frame raises also overtakes',
  async (_, frame) => {
    const { site, wax } = await startShapedWax({ downKbps: 400 });
    const secured = await connectTlsViaProxy(wax, site.url, { ALPNProtocols: ['h2'] });
    const connection = observePriorities(secured, () => {});
    const session = http2.connect(site.url, { createConnection: () => connection }).on('error', () => {});
    const [first, second, raised] = ['u=3', 'u=4', 'u=5'].map((priority) =>
      session
        .request({ ':path': '/', priority })
        .on('error', () => {})
        .resume(),
    );
    await once(first, 'data');
    secured.write(frame);
    await once(raised, 'end');
    expect(second.readableEnded).toBe(false);
  },
);

test('priority frames are found wherever the bytes are split, and not inside other frames', () => {
  const data = Buffer.concat([Buffer.from('000200000000000001', 'hex'), Buffer.alloc(512, RAISING_FRAMES.PRIORITY)]);
  const bytes = Buffer.concat([Buffer.alloc(24), RAISING_FRAMES.PRIORITY, data, RAISING_FRAMES.PRIORITY_UPDATE]);
  for (let size = 1; size <= bytes.length; size++) {
    const found = [];
    const read = createPriorityReader((id, urgency) => found.push(`${id}: ${urgency}`));
    for (let start = 0; start < bytes.length; start += size) read(bytes.subarray(start, start + size));
    expect(found).toEqual(['5: 1', '5: 1']);
  }
});

test('changing the link closes existing connections, and setting the same link again does not', async () => {
  const { site, wax } = await startShapedWax({});
  const open = (await connectTlsViaProxy(wax, site.url)).resume();
  await wax.api('PUT link', (await wax.api('GET proxy')).json.link);
  expect(open.destroyed).toBe(false);
  await wax.api('PUT link', { network: null });
  await expect.poll(() => open.destroyed).toBe(true);
});

test('with onlySites, every other host is tunnelled', async () => {
  const { site, wax } = await startShapedWax({});
  await wax.api('PUT link', { network: null, onlySites: ['localhost'] });
  const secured = await connectTlsViaProxy(wax, site.url, { ca: testAuthority.cert });
  expect(secured.getPeerCertificate().issuer.CN).toBe('Test origins');
});
