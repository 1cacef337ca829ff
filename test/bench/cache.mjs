// Runs the public http-cache-tests suite against `wax proxy --origin`, and against nginx if it is installed.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { fetchSite } from './sites.mjs';

const SUITE = { name: 'http-cache-tests', version: '0.4.5', root: '.' };
/** The client that the suite is written for. Node's own `fetch` rewrites or rejects some headers. */
const CLIENT = { name: 'node-fetch', version: '2.6.1', root: '.' };
const WAX = fileURLToPath(new URL('../../dist/proxy/cli/main.js', import.meta.url));
const TARGETS = { required: 140, optimal: 75 };
/** The tests wait in real time, so too much concurrency makes them fail on a slow machine. */
const CONCURRENCY = 25;

async function loadSuite() {
  const folder = await fetchSite(SUITE);
  const load = (path) => import(pathToFileURL(join(folder, path)));
  const config = await load('client/config.mjs');
  config.setFetch(createRequire(import.meta.url)(await fetchSite(CLIENT)));
  const groups = [...(await load('tests/index.mjs')).default, (await load('tests/surrogate-control.mjs')).default];
  const handlers = {};
  for (const name of ['config', 'test', 'state']) handlers[name] = (await load(`server/handle-${name}.mjs`)).default;
  const tests = groups.flatMap((group) => group.tests).filter((test) => !test.browser_only);
  return { ...(await load('client/test.mjs')), setBaseUrl: config.setBaseUrl, handlers, tests };
}

async function listenOnLoopback(server) {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return `http://127.0.0.1:${server.address().port}`;
}

/** The suite's own server listens on every interface, so its handlers are served from a loopback server instead. */
function createSuiteServer({ handlers }) {
  return createServer((request, response) => {
    const [, name, ...rest] = request.url.split('?')[0].split('/');
    if (Object.hasOwn(handlers, name)) handlers[name](rest, request, response);
    else response.writeHead(404).end();
  });
}

function waxCommand(folder, origin, port) {
  return [process.execPath, [WAX, 'proxy', '--origin', origin, '--port', port, '--home', folder]];
}

/** The same configuration as the suite's authors use. */
async function nginxCommand(folder, origin, port) {
  const tempPaths = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map((name) => `${name}_temp_path ${name};`);
  await writeFile(
    join(folder, 'nginx.conf'),
    `daemon off; master_process off; pid nginx.pid; error_log error.log; events {}
    http {
      access_log off; ${tempPaths.join(' ')}
      proxy_cache_path cache keys_zone=suite:8m;
      server {
        listen 127.0.0.1:${port};
        location / { proxy_pass ${origin}; proxy_cache suite; proxy_cache_revalidate on; }
      }
    }`,
  );
  return ['nginx', ['-p', folder, '-c', 'nginx.conf', '-e', 'error.log']];
}

async function waitUntilUp(address) {
  for (let tries = 0; tries < 300; tries++) {
    if (await fetch(address).catch(() => false)) return;
    await sleep(100);
  }
  throw new Error(`Nothing answers at ${address}.`);
}

/** Returns each test's result by id: `true`, or the kind of failure and a message. */
async function runAgainst(suite, commandFor, origin) {
  const probe = createServer();
  const address = await listenOnLoopback(probe);
  await once(probe.close(), 'close');
  const folder = await mkdtemp(join(tmpdir(), 'wax-bench-'));
  const child = spawn(...(await commandFor(folder, origin, new URL(address).port)), { cwd: folder, stdio: 'ignore' });
  const ended = once(child, 'close');
  try {
    await waitUntilUp(address);
    suite.setBaseUrl(address);
    for (const id of Object.keys(suite.testResults)) delete suite.testResults[id];
    const waiting = structuredClone(suite.tests);
    const runQueue = async () => {
      while (waiting.length > 0) await suite.makeCacheTest(waiting.shift());
    };
    await Promise.all(Array.from({ length: CONCURRENCY }, runQueue));
    return { ...suite.testResults };
  } finally {
    child.kill();
    await ended;
    await rm(folder, { recursive: true, force: true, maxRetries: 10 });
  }
}

/** Follows the suite's scoring: a test also fails if any test that it depends on fails. */
function failureOf(id, tests, results) {
  const broken = tests.find((test) => test.id === id)?.depends_on?.find((other) => failureOf(other, tests, results));
  if (broken) return `depends on ${broken}`;
  return results[id] === true ? undefined : String(results[id]?.[1]);
}

function computeScores({ tests }, results) {
  return Object.keys(TARGETS).map((kind) => {
    const ofKind = tests.filter((test) => (test.kind ?? 'required') === kind);
    const failures = ofKind.map(({ id }) => [id, failureOf(id, tests, results)]).filter(([, reason]) => reason);
    return { kind, failures, passed: ofKind.length - failures.length, total: ofKind.length };
  });
}

export default async function run() {
  const suite = await loadSuite();
  const server = createSuiteServer(suite);
  const origin = await listenOnLoopback(server);
  const print = (name, scores) =>
    console.log(`${name}: ${scores.map(({ kind, passed, total }) => `${passed} of ${total} ${kind}`).join(', ')}`);
  try {
    const scores = computeScores(suite, await runAgainst(suite, waxCommand, origin));
    for (const { kind, failures } of scores) {
      for (const [id, reason] of failures) console.log(`${kind.padEnd(9)} ${id.padEnd(48)} ${reason.slice(0, 110)}`);
    }
    print('Wax', scores);
    const nginx = spawnSync('nginx', ['-v'], { encoding: 'utf8' });
    if (nginx.error)
      console.log('nginx is not on the PATH. To compare with it: "apt install nginx" or "brew install nginx".');
    else
      print(
        nginx.stderr.replace('nginx version:', '').trim(),
        computeScores(suite, await runAgainst(suite, nginxCommand, origin)),
      );

    const isMet = scores.every(({ kind, passed }) => passed >= TARGETS[kind]);
    console.log(
      `The target, ${TARGETS.required} required and ${TARGETS.optimal} optimal, is ${isMet ? 'met' : 'MISSED'}.`,
    );
    return isMet;
  } finally {
    server.close();
    server.closeAllConnections();
  }
}
