import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { decodeBody } from '../../../proxy/base/http/content-coding.ts';
import { MemoryBudget } from '../../../proxy/base/memory-budget.ts';
import { DiskStore } from '../../../proxy/cache/stores/disk-store.ts';
import { createGate, createTempFolder } from '../../support/cleanup.ts';
import { openRequest } from '../../support/client.ts';
import { bigCss, html, links, photo } from '../../support/content.ts';
import { startOrigin } from '../../support/origin.ts';
import { startWax } from '../../support/wax.ts';

const MEGABYTE = 1024 * 1024;

test('a body counts once, however many leases hold it, until the last has ended', async () => {
  const budget = new MemoryBudget(() => 100);
  const body = Buffer.alloc(80);
  await budget.run(async (outer) => {
    expect(outer.tryRetain(body)).toBe(true);
    await budget.run(async (inner) => {
      expect([inner.tryRetain(body), inner.tryRetain(Buffer.alloc(30)), inner.reserve().growTo(20)]).toEqual([
        true,
        false,
        true,
      ]);
    });
    expect(budget.usedBytes).toBe(80);
  });
  expect(budget.usedBytes).toBe(0);
});

test('large bodies leave room for small ones', async () => {
  await new MemoryBudget(() => 8 * MEGABYTE).run(async (lease) => {
    expect([6, 2, 1].map((size) => lease.reserve().growTo(size * MEGABYTE))).toEqual([true, false, true]);
  });
});

test('a body is not unpacked, read from disk or written to it beyond the budget', async () => {
  const budget = new MemoryBudget(() => MEGABYTE);
  const [folder, body] = [createTempFolder(), Buffer.alloc(2 * MEGABYTE)];
  await expect(budget.run((lease) => decodeBody(gzipSync(body), 'gzip', 1e9, lease))).rejects.toThrow(
    'maxInFlightBytes',
  );

  const [free, limited] = [undefined, budget].map((each) => new DiskStore(folder, 1e9, () => {}, 60_000, each));
  await free.set('a', { meta: 1, body });
  expect([await limited.get('a'), (await free.get('a')).meta]).toEqual([undefined, 1]);
  await limited.set('a', { meta: 2, body });
  expect([await free.get('a'), budget.usedBytes]).toEqual([undefined, 0]);
});

describe('with maxInFlightBytes', async () => {
  const jpeg = await photo();
  const padded = Buffer.concat([jpeg, Buffer.alloc(3 * MEGABYTE)]);
  const usedBytesOf = (wax) => wax.engine.stores.budget.usedBytes;

  test.each([[{}], [{ 'content-length': undefined }]])(
    'a body that does not fit streams through whole: %j',
    async (headers) => {
      const wax = await startWax({ maxInFlightBytes: 2 * MEGABYTE });
      const script = `/* ${'x'.repeat(3 * MEGABYTE)} */`;
      const site = await startOrigin({
        '/': html('<script src="large.js"></script>'),
        '/large.js': { body: script, headers },
        '/large.jpg': { body: padded, headers },
        '/small.jpg': jpeg,
      });
      const page = await wax.visit(site.url);
      expect(JSON.stringify(wax.recordOf(page))).toContain('maxInFlightBytes');
      expect(String((await wax.send(`${site.url}/large.js`, { as: 'script' })).wire) === script).toBe(true);
      expect((await wax.send(`${site.url}/large.jpg`, { as: 'image' })).wire.equals(padded)).toBe(true);
      expect((await wax.send(`${site.url}/small.jpg`, { as: 'image' })).headers['content-type']).toBe('image/webp');
      await wax.idle();
      await expect.poll(() => usedBytesOf(wax)).toBe(0);
    },
  );

  test('a page that does not fit is sent as it is, and its record says why', async () => {
    const wax = await startWax({ maxInFlightBytes: MEGABYTE });
    const page = html(links('a.css'), 'text '.repeat(MEGABYTE / 10));
    const site = await startOrigin({ '/': page, '/a.css': bigCss() });
    const response = await wax.visit(site.url);
    expect([String(response.wire) === page, site.requestsFor('/a.css')]).toEqual([true, []]);
    expect(JSON.stringify(wax.recordOf(response))).toContain('maxInFlightBytes');
  });

  test('optimizing resumes when the bodies that filled the budget are gone', async () => {
    const wax = await startWax({ maxInFlightBytes: 9 * MEGABYTE });
    const site = await startOrigin({
      '/': html(links('a.css')),
      '/a.css': bigCss(),
      '/a.jpg': padded,
      '/stalled.bin': async (_, response) => {
        response.writeHead(200, { 'cache-control': 'max-age=60', 'content-length': 6 * MEGABYTE }).write('start');
        await createGate().opened;
      },
    });
    const typeOfPhoto = async () => (await wax.send(`${site.url}/a.jpg`, { as: 'image' })).headers['content-type'];
    const stalled = await openRequest(wax, `${site.url}/stalled.bin`, { as: 'fetch' });
    await stalled.response;
    expect(await typeOfPhoto()).toBe('image/jpeg');
    await wax.visit(site.url);
    expect((await wax.send(`${site.url}/a.css`, { as: 'style' })).wire.length).toBeLessThan(bigCss().length / 2);

    stalled.outgoing.destroy();
    await expect.poll(() => usedBytesOf(wax)).toBe(0);
    expect(await typeOfPhoto()).toBe('image/webp');
  });
});
