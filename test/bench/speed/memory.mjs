// Resident memory, including the codec processes: when idle, during a long download, and over many requests to many
// hosts.
import { pipeline } from 'node:stream/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { SITES, serveSite } from '../sites.mjs';
import { browserHeadersFor, connect, loadPageWithResources } from './client.mjs';
import { createFileHandler, PASS_THROUGH_FILE } from './content.mjs';
import { megabytesOf, waitUntilIdle } from './usage.mjs';

const MAX_IDLE_MB = 150;
const IDLE_SECONDS = 70;
/**
 * Memory counts as flat if its peak in the last quarter of a workload is at most this factor above its peak in the
 * second.
 */
const MAX_GROWTH = 1.1;
const DOWNLOAD_BYTES = 1e9;
const CLIENT_BYTES_PER_MS = 50_000;
const HOSTS = 1000;
const VISITS = 4000;
const REQUESTS_IN_A_VISIT = 25;
const VISITORS = 32;
const SITE = SITES.find(({ name }) => name.includes('agency'));

function measureIdle(work, { pid }) {
  const megabytes = megabytesOf(pid);
  return { work, wax: `${megabytes.toFixed(0)} MB`, target: `under ${MAX_IDLE_MB} MB`, isMet: megabytes < MAX_IDLE_MB };
}

/** `work` receives a callback to report the fraction that it has completed. */
async function measureGrowth(title, { pid }, work) {
  const peaks = [0, 0, 0, 0];
  await work((share) => {
    const quarter = Math.min(3, Math.floor(share * 4));
    peaks[quarter] = Math.max(peaks[quarter], megabytesOf(pid));
  });
  const [, second, , last] = peaks;
  return {
    work: `${title}: peak in the last quarter`,
    wax: `${last.toFixed(0)} MB`,
    other: `in the second, ${second.toFixed(0)} MB`,
    ratio: last / second,
    atMost: MAX_GROWTH,
  };
}

function sendDownload(_request, response) {
  response.writeHead(200, { 'content-type': 'application/octet-stream', 'content-length': DOWNLOAD_BYTES });
  const chunks = Array(DOWNLOAD_BYTES / 1e6).fill(Buffer.alloc(1e6));
  pipeline(chunks, response).catch(() => {});
}

async function download(sandbox) {
  const wax = await sandbox.wax();
  const connection = await connect(wax, await sandbox.origin(sendDownload), 'h2');
  return measureGrowth('Memory over a download of 1 GB to a slow client', wax, async (reportProgress) => {
    const { body } = await connection.open('/', browserHeadersFor('document'));
    let [bytes, pausedAt] = [0, 0];
    for await (const chunk of body) {
      bytes += chunk.length;
      if (bytes - pausedAt < 1e6) continue;
      reportProgress(bytes / DOWNLOAD_BYTES);
      await sleep((bytes - pausedAt) / CLIENT_BYTES_PER_MS);
      pausedAt = bytes;
    }
    if (bytes !== DOWNLOAD_BYTES) throw new Error(`The download ended after ${bytes} bytes.`);
  }).finally(wax.kill);
}

async function manyHosts(sandbox) {
  const to = await sandbox.origin(createFileHandler());
  const wax = await sandbox.wax(sandbox.home({ mapOriginDomain: [{ from: 'https://*.bench.localhost', to }] }));
  return measureGrowth('Memory over 100,000 requests to 1,000 hosts', wax, async (reportProgress) => {
    let visits = 0;
    const visit = async () => {
      while (visits < VISITS) {
        const connection = await connect(wax, `https://site${visits++ % HOSTS}.bench.localhost`);
        for (let count = 0; count < REQUESTS_IN_A_VISIT; count++)
          await connection.get(PASS_THROUGH_FILE.path, browserHeadersFor('empty'));
        connection.close();
        reportProgress(visits / VISITS);
      }
    };
    await Promise.all(Array.from({ length: VISITORS }, visit));
  }).finally(wax.kill);
}

export default async function* memory(sandbox) {
  const wax = await sandbox.wax();
  await waitUntilIdle(wax.pid);
  yield measureIdle('Memory when idle, after the start', wax);

  const site = await serveSite(SITE);
  sandbox.atEnd(site.close);
  const connection = await connect(wax, site.origin, 'h2');
  for (let views = 0; views < 3; views++)
    await loadPageWithResources(connection, `/${SITE.page}`).then(() => waitUntilIdle(wax.pid));
  const afterIdling = sleep(IDLE_SECONDS * 1000).then(() =>
    measureIdle(`Memory when idle, ${IDLE_SECONDS} s after optimizing a site`, wax),
  );
  const others = [await download(sandbox), await manyHosts(sandbox)];
  yield* [await afterIdling, ...others];
}
