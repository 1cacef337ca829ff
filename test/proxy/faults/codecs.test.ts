import { afterEach, expect, test, vi } from 'vitest';
import { CodecProcessPool } from '../../../proxy/optimize/codecs/process-pool.ts';
import { photo } from '../../support/content.ts';
import { startOrigin } from '../../support/origin.ts';
import { startWax } from '../../support/wax.ts';
import { HAS_SHELL, MIB } from './limited-process.ts';

afterEach(() => vi.useRealTimers());

test.skipIf(!HAS_SHELL)(
  'when a codec is killed during a job, that image is served unoptimized and nothing is stored',
  async () => {
    const [first, second] = [await photo(100, 100, 3), await photo(100, 100, 4)];
    const site = await startOrigin({ '/a.jpg': first, '/b.jpg': second });
    const wax = await startWax();
    const { codecs } = wax.engine;
    await wax.send(`${site.url}/a.jpg`, { as: 'image' });

    // A suspended process is given the job, but cannot finish it.
    const [stopped, jobsBefore] = [codecs.processIds, codecs.jobsRun];
    const remaining = () => codecs.processIds.filter((id) => stopped.includes(id));
    for (const id of stopped) process.kill(id, 'SIGSTOP');
    const response = wax.send(`${site.url}/b.jpg`, { as: 'image' });
    try {
      await expect.poll(() => codecs.jobsRun).toBeGreaterThan(jobsBefore);
    } finally {
      for (const id of remaining()) process.kill(id, 'SIGKILL');
    }
    expect((await response).body).toEqual(second);

    await expect.poll(remaining).toEqual([]);
    const next = await startWax({}, { home: wax.home });
    expect((await next.send(`${site.url}/b.jpg`, { as: 'image' })).headers['content-type']).toBe('image/webp');
  },
);

test('a job times out after a minute, and the next job gets a new process', async () => {
  const pool = new CodecProcessPool('text');
  const job = { name: 'minifyCss', input: Buffer.from('p { top : 0 }') };
  await pool.run(job);
  vi.useFakeTimers({ toFake: ['setTimeout'] });
  const late = pool.run(job);
  vi.advanceTimersByTime(60_000);
  vi.useRealTimers();
  await expect(late).rejects.toThrow('took more than 60000 ms');
  expect((await pool.run(job)).body.toString()).toBe('p{top:0}');
  pool.close();
});

test('jobs are rejected while their inputs exceed maxInFlightBytes', async () => {
  const { shared } = (await startWax({ maxInFlightBytes: 4 * MIB })).engine.codecs;
  const reasonFor = (maxPixels) =>
    shared.run('measureImage', Buffer.alloc(2 * MIB), maxPixels).catch(({ message }) => message);
  const unreadable = 'it is not a JPEG, PNG, GIF, WebP or BMP';
  expect(await Promise.all([reasonFor(1), reasonFor(2)])).toEqual([
    unreadable,
    'the bodies in flight have reached maxInFlightBytes',
  ]);
  expect(await reasonFor(1)).toBe(unreadable);
});
