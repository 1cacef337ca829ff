import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { HeaderList } from '../../../../proxy/base/http/headers.ts';
import { explicitLifetimeOf } from '../../../../proxy/cache/http/freshness.ts';
import { DiskStore } from '../../../../proxy/cache/stores/disk-store.ts';
import { createLayeredStore } from '../../../../proxy/cache/stores/layers.ts';
import { MemoryStore } from '../../../../proxy/cache/stores/store.ts';
import { createTempFolder, onCleanup } from '../../../support/cleanup.ts';
import { startWax } from '../../../support/wax.ts';
import { startCountingOrigin } from '../counting-origin.ts';

const entry = (size) => ({ meta: { size }, body: Buffer.alloc(size, 7) });
const filesIn = (folder) =>
  readdirSync(folder, { recursive: true })
    .map((name) => join(folder, name))
    .filter((path) => statSync(path).isFile());

test('the memory store evicts the least recently used entry', async () => {
  const store = new MemoryStore(25_000);
  for (const key of ['a', 'b']) await store.set(key, entry(10_000));
  await store.get('a');
  await store.set('c', entry(10_000));
  expect(await Promise.all(['a', 'b', 'c'].map(async (key) => Boolean(await store.get(key))))).toEqual([
    true,
    false,
    true,
  ]);
});

test('the disk store stays within its limit, and keeps the newest', async () => {
  const folder = createTempFolder();
  const store = new DiskStore(folder, 50_000, () => {});
  for (let key = 0; key < 30; key++) await store.set(`${key}`, entry(5000));
  expect(filesIn(folder).reduce((sum, path) => sum + statSync(path).size, 0)).toBeLessThanOrEqual(50_000);
  expect(await new DiskStore(folder, 50_000, () => {}).get('29')).toEqual(entry(5000));
});

test.each([
  ['cut short', (bytes) => bytes.subarray(0, -1)],
  ['changed', (bytes) => bytes.fill(8, 50, 51)],
  ['empty', () => ''],
])('an entry on disk that is %s is a miss', async (_, damage) => {
  const folder = createTempFolder();
  const store = new DiskStore(folder, 50_000, () => {});
  await store.set('a', entry(100));
  const [file] = filesIn(folder);
  writeFileSync(file, damage(readFileSync(file)));
  expect(await store.get('a')).toBeUndefined();
});

test('two processes that are killed while writing the same keys leave only complete entries', async () => {
  const folder = createTempFolder();
  const program = `
    import { DiskStore } from '${pathToFileURL(resolve('dist/proxy/cache/stores/disk-store.js'))}';
    const store = new DiskStore(process.argv[1], 1e9, console.error);
    for (let round = 1; round < 200; round++) {
      const fill = round + Number(process.argv[2]);
      const writes = ['a', 'b', 'c'].map((key) => store.set(key, { meta: fill, body: Buffer.alloc(2e6, fill) }));
      if (round === 3) console.log('writing');
      await Promise.all(writes);
    }`;
  const writeUntilKilled = async (offset) => {
    const child = spawn(process.execPath, ['--input-type=module', '-e', program, folder, offset]);
    onCleanup(() => child.kill());
    await once(child.stdout, 'data');
    child.kill('SIGKILL');
    await once(child, 'close');
  };
  await Promise.all(['0', '50'].map(writeUntilKilled));

  const store = new DiskStore(folder, 1e9, () => {});
  for (const key of ['a', 'b', 'c']) {
    const { meta, body } = await store.get(key);
    expect(body.equals(Buffer.alloc(2e6, meta))).toBe(true);
  }
});

test('cleanup removes expired entries, and temporary files left by a crashed process', async () => {
  const folder = createTempFolder();
  const store = new DiskStore(folder, 50_000, () => {});
  await store.set('lasting', entry(1));
  writeFileSync(`${filesIn(folder)[0]}.0123.tmp`, 'half');
  await store.set('bundle', entry(2), 60_000);
  expect(await store.get('bundle', 60_000)).toEqual({ ...entry(2), expiresAt: expect.any(Number) });

  const anHourAgo = new Date(Date.now() - 3_600_000);
  for (const file of filesIn(folder)) utimesSync(file, anHourAgo, anHourAgo);
  expect([await store.get('bundle', 60_000), await store.get('lasting')]).toEqual([undefined, entry(1)]);
  expect([(await new DiskStore(folder, 50_000, () => {}).usage()).entries, filesIn(folder).length]).toEqual([1, 1]);
});

test('an entry with a maximum age can be deleted, and the usage follows each overwrite and deletion', async () => {
  const folder = createTempFolder();
  const disk = new DiskStore(folder, 50_000, () => {});
  const store = createLayeredStore(new MemoryStore(50_000), disk);
  for (const size of [100, 300, 200]) await store.set('a', entry(size), 60_000);
  expect(await disk.usage()).toMatchObject({ entries: 1, bytes: statSync(filesIn(folder)[0]).size });
  await store.delete('a', 60_000);
  expect([await store.get('a', 60_000), filesIn(folder)]).toEqual([undefined, []]);
  expect(await disk.usage()).toMatchObject({ entries: 0, bytes: 0 });
});

test('an entry that is copied to a faster store keeps its age', async () => {
  const HOUR_MS = 3_600_000;
  const folders = [createTempFolder(), createTempFolder()];
  const [middle, back] = folders.map((folder) => new DiskStore(folder, 50_000, () => {}));
  const memory = new MemoryStore(50_000);
  await back.set('a', entry(1), HOUR_MS);
  const writtenAt = new Date(Date.now() - HOUR_MS + 500);
  utimesSync(filesIn(folders[1])[0], writtenAt, writtenAt);
  await createLayeredStore(createLayeredStore(memory, middle), back).get('a', HOUR_MS);
  expect([memory.usage().entries, filesIn(folders[0]).length]).toEqual([1, 1]);
  await expect
    .poll(async () => [await memory.get('a'), await middle.get('a', HOUR_MS)])
    .toEqual([undefined, undefined]);
});

test('Wax keeps caching in memory when its folder cannot be written', async () => {
  const blocked = join(createTempFolder(), 'file');
  writeFileSync(blocked, '');
  const wax = await startWax({ cachePath: blocked });
  const site = await startCountingOrigin(wax, { 'cache-control': 'max-age=600' });
  expect([await site.fetchText(), await site.fetchText()]).toEqual(['1', '1']);
  await wax.api('POST cache/purge', { scope: 'site', site: site.url });
  expect([await site.fetchText(), await site.fetchText()]).toEqual(['2', '2']);
});

test('a disk that cannot be written gets one warning', async () => {
  const blocked = join(createTempFolder(), 'file');
  writeFileSync(blocked, '');
  const warnings = [];
  const store = new DiskStore(blocked, 50_000, (warning) => warnings.push(warning));
  for (const key of ['a', 'b']) await store.set(key, entry(1));
  expect(warnings).toEqual([expect.stringContaining('cannot be written')]);
});

test.each([
  [{}, undefined],
  [{ 'cache-control': 'max-age=60, s-maxage=5' }, 5000],
  [{ 'cache-control': 'Max-Age="60"' }, 60_000],
  [{ 'cache-control': 'max-age=-1' }, 0],
  [{ 'cache-control': 'no-cache, max-age=60' }, 0],
  [{ date: 'Thu, 01 Jan 2026 00:00:00 GMT', expires: 'Thu, 01 Jan 2026 00:01:00 GMT' }, 60_000],
  [{ expires: '0' }, 0],
  [{ expires: 'never' }, 0],
])('%j has an explicit lifetime of %s ms', (headers, expected) => {
  expect(explicitLifetimeOf(HeaderList.of(headers), 1)).toBe(expected);
});
