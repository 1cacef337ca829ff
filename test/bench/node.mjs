// Measures the load on one cluster node and on Redis. It counts CPU time, commands and bytes, which a busy machine
// distorts less than wall-clock time. CPU time is read from Linux's /proc.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { get } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { brotliDecompressSync } from 'node:zlib';
import { Redis } from 'ioredis';
import { builtFilePath } from '../../dist/proxy/base/package.js';
import { startDemoShop } from '../../dist/proxy/demo/shop.js';
import { findProgram, freePort, launch } from '../support/programs.mjs';
import { certificate } from './sites.mjs';
import { cpuMsOf, megabytesOf, waitUntilIdle } from './speed/usage.mjs';

const VIEWS = 100;
const WARM_UPS = 30;
const IDLE_SECONDS = 10;
const RECHECK_SECONDS = 5;
const CHANGES = 5000;
const CHROME = 'Mozilla/5.0 (X11; Linux x86_64) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/156.0.0.0 Safari/537.36';
const KINDS = { link: ['style', 'text/css'], script: ['script', '*/*'], img: ['image', 'image/avif,image/webp,*/*'] };

async function download(url, [destination, accept]) {
  const sent = { 'sec-fetch-dest': destination, accept, 'accept-encoding': 'br', 'user-agent': CHROME };
  const headers = { ...sent, host: 'shop.example' };
  const response = await new Promise((done, fail) => get(url, { headers }, done).on('error', fail));
  const wire = await buffer(response);
  if (response.statusCode !== 200) throw new Error(`${url} answered ${response.statusCode}.`);
  return { wire, isBrotli: response.headers['content-encoding'] === 'br' };
}

/** Loads the shop's home page and its resources as a new visitor. Returns the number of requests. */
async function loadPage({ address }) {
  const { wire, isBrotli } = await download(address, ['document', 'text/html,image/avif,image/webp']);
  const page = String(isBrotli ? brotliDecompressSync(wire) : wire);
  const named = page.matchAll(/<(link(?=[^>]*stylesheet)|script|img)[^>]*? (?:href|src)="(?!data:|\w*:?\/\/)([^"]+)"/g);
  const files = new Map([...named].map(([, tag, url]) => [url.replaceAll('&amp;', '&'), KINDS[tag]]));
  await Promise.all([...files].map(([url, kind]) => download(new URL(url, address), kind)));
  return 1 + files.size;
}

async function redisCounts(redis) {
  const info = await redis.info('stats', 'cpu');
  const sum = (pattern) => [...info.matchAll(pattern)].reduce((total, [, value]) => total + Number(value), 0);
  return {
    cpuMs: 1000 * sum(/^used_cpu_(?:sys|user):(.*)/gm),
    commands: sum(/^total_commands_processed:(.*)/gm),
    bytes: sum(/^total_net_(?:in|out)put_bytes:(.*)/gm),
    infoBytes: info.length,
  };
}

/** Runs `work`, and prints its cost divided by `units`. */
async function measure(title, node, redis, units, work) {
  const [cpuMs, before] = [cpuMsOf(node.pid), await redisCounts(redis)];
  await work();
  const after = await redisCounts(redis);
  // Subtract the INFO command of the first reading, which is not part of the work.
  const figures = [
    cpuMsOf(node.pid) - cpuMs,
    after.commands - before.commands - 1,
    (after.bytes - before.bytes - before.infoBytes) / 1000,
    after.cpuMs - before.cpuMs,
  ].map((figure) => Math.max(0, figure) / units);
  const cells = figures.map((figure) => figure.toFixed(figure >= 100 ? 0 : 1));
  console.log(`| ${title} | ${cells.join(' | ')} |`);
  return { cpuMs: figures[0] };
}

async function measureAll(startNode, redis, redisServer) {
  const repeat = async (node, times) => {
    for (let count = 0; count < times; count++) await loadPage(node);
  };
  const first = (title, node) =>
    measure(title, node, redis, 1, () => loadPage(node).then(() => waitUntilIdle(node.pid)));
  const warm = async (title, node) => {
    await repeat(node, WARM_UPS);
    await waitUntilIdle(node.pid);
    return measure(title, node, redis, VIEWS, () => repeat(node, VIEWS));
  };
  console.log(
    '| Work | Node CPU, ms | Redis commands | Redis traffic, kB | Redis CPU, ms |\n| --- | --: | --: | --: | --: |',
  );

  const standalone = await startNode({});
  await first('First view, without Redis', standalone);
  await warm('Warm view, without Redis', standalone);
  await standalone.kill();

  const one = await startNode({ redisServer });
  const firstNodeCost = await first('First view in the fleet', one);
  await warm('Warm view', one);
  await measure('An idle second', one, redis, IDLE_SECONDS, () => sleep(IDLE_SECONDS * 1000));
  const [requests, megabytes] = [await loadPage(one), megabytesOf(one.pid)];
  const datasetBytes = /used_memory_dataset:(\d+)/.exec(await redis.info('memory'))[1];

  const [[, [author, key]]] = await redis.xrange('wax:1:changes', '-', '+', 'COUNT', 1);
  const announce = `for n = 1, ${CHANGES} do redis.call('XADD', KEYS[1], '*', 'other' .. ARGV[1], ARGV[2] .. n) end`;
  await measure('Announcing and hearing of 1,000 changes', one, redis, CHANGES / 1000, async () => {
    await redis.eval(announce, 1, 'wax:1:changes', author, key);
    await waitUntilIdle(one.pid);
  });
  await one.kill();

  const two = await startNode({ redisServer });
  const joiningNodeCost = await first('First view on a node that joins', two);
  await two.kill();

  const checking = await startNode({ redisServer, resourceRecheckInterval: RECHECK_SECONDS });
  await loadPage(checking);
  await waitUntilIdle(checking.pid);
  await sleep(RECHECK_SECONDS * 1000);
  await first('A view that has its files checked', checking);
  console.log(`\nA view is ${requests} requests. A warm node has ${megabytes.toFixed(0)} MB of memory.`);
  console.log(`Redis holds ${(datasetBytes / 1e6).toFixed(1)} MB for the page.`);
  return joiningNodeCost.cpuMs < firstNodeCost.cpuMs / 2;
}

/** The target: a node that joins the cluster needs less than half the CPU time of the first node. */
export default async function run() {
  if (process.platform !== 'linux') throw new Error('This benchmark needs Linux.');
  const folder = mkdtempSync(join(tmpdir(), 'wax-bench-'));
  const shop = await startDemoShop({ tls: certificate, port: 0, photoFolder: builtFilePath('demo-photos') });
  const port = await freePort();
  const options = ['--bind', '127.0.0.1', '--port', String(port), '--save', '', '--dir', folder];
  const running = [await launch(findProgram('redis-server'), options, /Ready to accept/)];
  const redis = new Redis({ host: '127.0.0.1', port, protocol: 2 });
  writeFileSync(join(folder, 'shop.pem'), certificate.cert);

  const startNode = async (settings) => {
    const home = mkdtempSync(join(folder, 'node-'));
    const longTimeouts = {
      rewriteDeadlineMs: 120_000,
      resourceRecheckInterval: 0,
      ...(settings.redisServer && { redisTimeoutMs: 5000 }),
    };
    writeFileSync(
      join(home, 'wax.config.json'),
      JSON.stringify({ runMode: 'production', ...longTimeouts, ...settings }),
    );
    const origin = shop.url.replace('localhost', '127.0.0.1');
    const args = [
      builtFilePath('proxy/cli/main.js'),
      'proxy',
      '--origin',
      origin,
      '--port',
      '0',
      '--home',
      home,
      '--json',
    ];
    const env = { ...process.env, NO_PROXY: '*', NODE_EXTRA_CA_CERTS: join(folder, 'shop.pem') };
    const node = await launch(process.execPath, args, /^\{.*\}$/m, { cwd: home, env });
    running.push(node);
    await waitUntilIdle(node.child.pid);
    return { ...JSON.parse(/^\{.*\}$/m.exec(node.output)[0]), pid: node.child.pid, kill: node.kill };
  };
  try {
    return await measureAll(startNode, redis, `127.0.0.1:${port}`);
  } finally {
    redis.disconnect();
    await Promise.all(running.map(({ kill }) => kill()));
    await shop.close();
    rmSync(folder, { recursive: true, force: true, maxRetries: 10 });
  }
}
