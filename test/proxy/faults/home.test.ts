// Wax with a home folder that is full, read-only, corrupt or shared.
import { chmodSync, readdirSync, readFileSync, statSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { onCleanup } from '../../support/cleanup.ts';
import { bigCss, bigJs, html, links, photo, urlsIn } from '../../support/content.ts';
import { startOrigin } from '../../support/origin.ts';
import {
  canEnforceFileModes,
  createTrustingHome,
  HAS_SHELL,
  spawnLimited,
  startLimitedWax,
} from './limited-process.ts';

const site = await startOrigin({
  '/': html(`${links('a.css')}<script src="a.js"></script>`, '<img src="a.jpg">'),
  '/a.css': bigCss(),
  '/a.js': bigJs(),
  '/a.jpg': await photo(),
});

/** Returns the content of the page's stylesheet, script and image. */
async function loadResources(wax) {
  const urls = urlsIn((await wax.visit(site.url)).text, site.url);
  const responses = await Promise.all(['style', 'script', 'image'].map((as, index) => wax.send(urls[index], { as })));
  return responses.map(({ status, headers, body }) => [status, headers['content-type'], body.toString('base64')]);
}

const pathsIn = (folder) => readdirSync(folder, { recursive: true }).map((name) => join(folder, name));
const filesIn = (folder) => pathsIn(folder).filter((path) => statSync(path).isFile());
const tempFilesIn = (folder) => filesIn(folder).filter((path) => path.endsWith('.tmp'));

async function startFails(home, limits) {
  const run = spawnLimited(['proxy', '--port', '0', '--home', home], limits);
  expect(await run.ended).toBe(2);
  return run.stderr;
}

const usedHome = createTrustingHome();
const first = await startLimitedWax(usedHome);
const OPTIMIZED = await loadResources(first);
await first.run.stop();

test('the resources that the other tests expect are the optimized ones', () => {
  const starts = OPTIMIZED.map(([status, , body]) => [status, atob(body).slice(0, 16)]);
  expect(starts).toEqual([
    [200, '.rule-0{top:0px}'],
    [200, 'window.value0=0;'],
    [200, expect.stringMatching(/^RIFF.*WEBP/s)],
  ]);
});

// A file size limit makes a write fail midway, as a full disk does, and needs no privilege to mount a file system.
test.skipIf(!HAS_SHELL)('on a full disk Wax warns, still optimizes, and leaves no partial file behind', async () => {
  const home = createTrustingHome();
  const full = await startLimitedWax(home, { fileBlocks: 4 });
  expect([await loadResources(full), await loadResources(full)]).toEqual([OPTIMIZED, OPTIMIZED]);
  await expect.poll(() => full.run.stderr).toContain('The disk cache cannot be written');
  expect(await full.run.stop()).toBe(0);
  expect(tempFilesIn(home)).toEqual([]);
  expect(await loadResources(await startLimitedWax(home))).toEqual(OPTIMIZED);
});

test.skipIf(!HAS_SHELL)(
  'a first start on a full disk reports the error, and does not break the next start',
  async () => {
    const home = createTrustingHome();
    expect(await startFails(home, { fileBlocks: 1 })).toMatch(/^Wax cannot use .*ca-key\.pem \(EFBIG\).*--home\.\n$/);
    expect(tempFilesIn(home)).toEqual([]);
    expect(await (await startLimitedWax(home)).run.stop()).toBe(0);
  },
);

test.skipIf(!canEnforceFileModes())(
  'a read-only home works if it has been used before, and gives an error if it is new',
  async () => {
    const [used, fresh] = [createTrustingHome(), createTrustingHome()];
    await (await startLimitedWax(used)).run.stop();
    const folders = [fresh, used, ...pathsIn(used).filter((path) => statSync(path).isDirectory())];
    for (const folder of folders) chmodSync(folder, 0o500);
    onCleanup(() => folders.map((folder) => chmodSync(folder, 0o700)));

    expect(await startFails(fresh, { obeysModes: true })).toMatch(/^Wax cannot use .*\(EACCES\).*--home\.\n$/);
    const wax = await startLimitedWax(used, { obeysModes: true });
    expect(await loadResources(wax)).toEqual(OPTIMIZED);
    await expect.poll(() => wax.run.stderr).toContain('The disk cache cannot be written');
    expect(await wax.run.stop()).toBe(0);
  },
);

test('corrupt cache files and a corrupt ca.pem are recreated', async () => {
  const stored = filesIn(join(usedHome, 'cache'));
  expect(stored.length).toBeGreaterThan(2);
  for (const [index, path] of stored.entries()) {
    const bytes = readFileSync(path);
    bytes[bytes.length - 1] ^= 1;
    if (index % 2) writeFileSync(path, bytes);
    else truncateSync(path, bytes.length >> 1);
  }
  truncateSync(join(usedHome, 'ca.pem'), 100);
  const wax = await startLimitedWax(usedHome);
  expect([wax.ca, await loadResources(wax)]).toEqual([first.ca, OPTIMIZED]);
});

test.each(['ca-key.pem', 'secrets.json'])(
  'a corrupt %s stops the start with advice, and is left unchanged',
  async (name) => {
    const home = createTrustingHome();
    const damaged = readFileSync(join(usedHome, name)).subarray(0, 90);
    writeFileSync(join(home, name), damaged);
    expect(await startFails(home)).toMatch(new RegExp(`^.*${name}.*delete it.*\n$`, 'i'));
    expect(readFileSync(join(home, name))).toEqual(damaged);
  },
);

test('two proxies that start together on a new home share its CA and keys, and serve the same content', async () => {
  const home = createTrustingHome();
  const both = await Promise.all([startLimitedWax(home), startLimitedWax(home)]);
  expect(await Promise.all(both.map(loadResources))).toEqual([OPTIMIZED, OPTIMIZED]);
  const [one, other] = await Promise.all(both.map((wax) => wax.visit(site.url)));
  expect([both[0].ca, one.text]).toEqual([both[1].ca, other.text]);
  await both[0].run.stop();
  expect(await loadResources(both[1])).toEqual(OPTIMIZED);
  expect(both.map(({ run }) => run.stderr)).toEqual(['', '']);
});
