// Measures the peak memory of Wax and its child processes while visitors load galleries of large photos. Linux only.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import http from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import sharp from 'sharp';

const CAP_MIB = 2048;
const USUAL_VISITORS = 5;
const PHOTOS_PER_GALLERY = 12;
const CONNECTIONS_PER_VISITOR = 6;
const SAMPLE_INTERVAL_MS = 50;
/** Encoding goes on after the last response. */
const AFTERMATH_MS = 5000;
const LOADS = {
  usual: { visitors: USUAL_VISITORS, workers: 1 },
  tenfold: { visitors: 10 * USUAL_VISITORS, workers: 1 },
  workers: { visitors: 10 * USUAL_VISITORS, workers: 2 },
};

function createPhoto() {
  const noise = { type: 'gaussian', mean: 128, sigma: 15 };
  const create = { width: 4000, height: 3000, channels: 3, background: 'gray', noise };
  return sharp({ create }).jpeg({ quality: 98 }).toBuffer();
}

/** Every photo ends with its URL, so that no two are the same to Wax. */
async function startOrigin(photo) {
  const server = http.createServer(({ url }, response) => {
    if (!url.endsWith('.jpg')) {
      const images = Array.from({ length: PHOTOS_PER_GALLERY }, (_, index) => `<img src="${url}-${index}.jpg">`);
      return response.writeHead(200, { 'content-type': 'text/html' }).end(`<!doctype html>${images.join('')}`);
    }
    const length = photo.length + url.length;
    response.writeHead(200, { 'content-type': 'image/jpeg', 'cache-control': 'max-age=600', 'content-length': length });
    response.write(photo);
    response.end(url);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return server;
}

/** The resident memory of a process, followed by that of each of its descendants. */
function residentMibOf(pid) {
  try {
    const own = Number(/VmRSS:\s+(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))[1]) / 1024;
    const children = readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8').split(' ').filter(Boolean);
    return [own, ...children.flatMap(residentMibOf)];
  } catch {
    return [];
  }
}

async function viewGallery(address, path, photo, tally) {
  const agent = new http.Agent({ keepAlive: true, maxSockets: CONNECTIONS_PER_VISITOR });
  const get = async (url, destination, accept) => {
    const headers = { 'user-agent': 'Mozilla/5.0 Chrome/156.0.0.0', 'sec-fetch-dest': destination, accept };
    return (await once(http.get(new URL(url, address), { agent, headers }), 'response'))[0];
  };
  const loadPhoto = async ([, url]) => {
    const response = await get(url, 'image', 'image/webp,image/*');
    let bytes = 0;
    for await (const chunk of response) bytes += chunk.length;
    const isWhole = bytes > photo.length || response.headers['content-type'] === 'image/webp';
    if (response.statusCode === 200 && isWhole) tally.delivered++;
  };
  try {
    const page = await text(await get(path, 'document', 'text/html'));
    await Promise.allSettled([...page.matchAll(/src="([^"]+)"/g)].map(loadPhoto));
  } finally {
    agent.destroy();
  }
}

/** Each visitor views a gallery of its own twice: cold, then with whatever Wax has cached. */
async function measure({ visitors, workers }, origin, photo) {
  const home = mkdtempSync(join(tmpdir(), 'wax-memory-'));
  const flags = ['--port', '0', '--json', '--home', home, '--workers', String(workers), '--origin', origin];
  // The kernel refuses each process more than the cap. The sampler ends the run if they reach it together.
  const command = [`--data=${CAP_MIB * 2 ** 20}`, process.execPath, 'dist/proxy/cli/main.js', 'proxy', ...flags];
  const wax = spawn('prlimit', command, { stdio: ['ignore', 'pipe', 'inherit'] });
  const exited = once(wax, 'exit');
  const tally = { delivered: 0, largestMib: 0, totalMib: 0 };
  const sampler = setInterval(() => {
    const sizes = residentMibOf(wax.pid);
    const total = sizes.reduce((sum, size) => sum + size, 0);
    tally.largestMib = Math.max(tally.largestMib, ...sizes);
    tally.totalMib = Math.max(tally.totalMib, total);
    if (total > CAP_MIB) wax.kill('SIGKILL');
  }, SAMPLE_INTERVAL_MS);
  try {
    const { address } = JSON.parse(await once(wax.stdout, 'data'));
    const viewAll = () =>
      Promise.allSettled(
        Array.from({ length: visitors }, (_, index) => viewGallery(address, `/${index}`, photo, tally)),
      );
    await viewAll();
    await viewAll();
    await sleep(AFTERMATH_MS);
    return {
      ...tally,
      expected: 2 * visitors * PHOTOS_PER_GALLERY,
      isAlive: (wax.exitCode ?? wax.signalCode) === null,
    };
  } finally {
    clearInterval(sampler);
    wax.kill('SIGINT');
    await exited;
    rmSync(home, { recursive: true, force: true });
  }
}

export default async function run(rows = Object.keys(LOADS)) {
  const photo = await createPhoto();
  const server = await startOrigin(photo);
  console.log(`Photos of ${(photo.length / 1e6).toFixed(1)} MB, under a cap of ${CAP_MIB} MiB`);
  let isMet = true;
  for (const row of rows) {
    const origin = `http://127.0.0.1:${server.address().port}`;
    const { largestMib, totalMib, delivered, expected, isAlive } = await measure(LOADS[row], origin, photo);
    const peaks = `largest process ${Math.round(largestMib)} MiB, all ${Math.round(totalMib)} MiB`;
    console.log(`${row}: ${peaks}, ${delivered} of ${expected} photos${isAlive ? '' : ', and Wax ended'}`);
    isMet &&= isAlive && delivered === expected;
  }
  server.close();
  return isMet;
}
