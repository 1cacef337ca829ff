// Wax's event loop delay while it encodes 50 large photos and serves other requests.
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import sharp from 'sharp';
import { fetchSite, SITES } from '../sites.mjs';
import { browserHeadersFor, connect, loadPageWithResources } from './client.mjs';
import { buildPage, createFileHandler, PASS_THROUGH_FILE, repeatLines } from './content.mjs';
import { waitUntilIdle } from './usage.mjs';

const PHOTOS = 50;
const SIZE = { width: 2400, height: 1600 };
const MAX_DELAY_MS = 20;
const PAUSE_MS = 20;
/** More CPU time than the other requests take in half a second, and much less than a codec takes. */
const OTHERS_CPU_MS = 100;
const SITE = SITES.find(({ name }) => name.includes('blog'));

/** Wax identifies files by their bytes, so each copy gets a different trailing byte, which decoders ignore. */
async function buildPhotos() {
  const original = readFileSync(join(await fetchSite(SITE), 'assets/img/post-bg.jpg'));
  const photo = await sharp(original).resize(SIZE).jpeg({ quality: 95 }).toBuffer();
  return Array.from({ length: PHOTOS }, (_, index) => [`/${index}.jpg`, Buffer.concat([photo, Buffer.of(index)])]);
}

async function readLoopDelays({ child }) {
  child.kill('SIGUSR2');
  return JSON.parse(await once(child.stdout, 'data'));
}

export default async function* photos(sandbox) {
  const files = await buildPhotos();
  const page = buildPage(
    '',
    repeatLines(PHOTOS, (index) => `<img src="/${index}.jpg">`),
  );
  const origin = await sandbox.origin(createFileHandler({ ...Object.fromEntries(files), '/index.html': page }));
  const wax = await sandbox.wax(sandbox.home(), ['--import', import.meta.resolve('./programs/loop-delay.mjs')]);
  const [viewer, other] = [await connect(wax, origin, 'h2'), await connect(wax, origin, 'h2')];
  await waitUntilIdle(wax.pid);

  await readLoopDelays(wax);
  let isEncoding = true;
  const sendOtherRequests = async () => {
    while (isEncoding) await other.get(PASS_THROUGH_FILE.path, browserHeadersFor('empty')).then(() => sleep(PAUSE_MS));
  };
  const encode = async () => {
    await loadPageWithResources(viewer, '/index.html');
    await waitUntilIdle(wax.pid, OTHERS_CPU_MS);
    isEncoding = false;
  };
  await Promise.all([sendOtherRequests(), encode()]);
  const { p99, max } = await readLoopDelays(wax);

  for (const [path] of files) {
    const { headers } = await viewer.get(path, browserHeadersFor('image'));
    if (headers['content-type'] !== 'image/webp') throw new Error(`Wax has not encoded ${path}.`);
  }
  yield {
    work: `Event-loop delay while ${PHOTOS} photos of ${(files[0][1].length / 1e6).toFixed(1)} MB are encoded, 99th percentile`,
    wax: `${p99.toFixed(1)} ms`,
    other: `its longest, ${max.toFixed(0)} ms`,
    target: `under ${MAX_DELAY_MS} ms`,
    isMet: p99 < MAX_DELAY_MS,
  };
}
