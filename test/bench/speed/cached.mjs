// The rate at which Wax serves an optimized resource from its cache, against a bare Node server that sends the same
// buffer.

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fetchSite, SITES } from '../sites.mjs';
import { browserHeadersFor, connect, connectMany, listPageResources } from './client.mjs';
import { buildPage, createFileHandler } from './content.mjs';
import { measureServers } from './rounds.mjs';
import { waitUntilIdle } from './usage.mjs';

const CONNECTIONS = 32;
const SITE = SITES.find(({ name }) => name.includes('agency'));
const CASES = [
  { destination: 'style', name: 'stylesheet', protocol: 'http/1.1' },
  { destination: 'style', name: 'stylesheet', protocol: 'h2' },
  { destination: 'image', name: 'photo', protocol: 'h2' },
];

async function startOrigin(sandbox) {
  const folder = await fetchSite(SITE);
  return sandbox.origin(
    createFileHandler({
      '/index.html': buildPage('<link rel="stylesheet" href="/site.css">', '<img src="/photo.jpg">'),
      '/site.css': readFileSync(join(folder, 'css/styles.css')),
      '/photo.jpg': readFileSync(join(folder, 'assets/img/portfolio/2.jpg')),
    }),
  );
}

function createSubject(server, origin, protocol, path, requestHeaders, expected) {
  const step = async (connection) => {
    const { body } = await connection.get(path, requestHeaders);
    if (!body.equals(expected)) throw new Error(`${path} is not what it was.`);
  };
  return { pid: server.pid, open: () => connectMany(CONNECTIONS, server, origin, protocol), step };
}

async function startBare(sandbox, protocol, { headers, body }) {
  const contentHeaders = Object.entries(headers).filter(([name]) => /^content-|^cache-control$/.test(name));
  const config = {
    ...sandbox.authority.issue('127.0.0.1'),
    headers: Object.fromEntries(contentHeaders),
    base64: body.toString('base64'),
  };
  const bare = await sandbox.program(
    'bare-server.mjs',
    sandbox.write('bare.json', JSON.stringify({ ...config, protocol })),
  );
  return { ...bare, ca: sandbox.authority.chain };
}

export default async function* cached(sandbox) {
  const origin = await startOrigin(sandbox);
  const wax = await sandbox.wax(sandbox.home({ rewriteDeadlineMs: 60_000 }));
  for (const { destination, name, protocol } of CASES) {
    const connection = await connect(wax, origin, protocol);
    const [path] = (await listPageResources(connection, '/index.html')).find(([, kind]) => kind === destination);
    if (!path.includes('wax-srv')) throw new Error(`Wax has not optimized ${path}.`);
    const requestHeaders = { ...browserHeadersFor(destination), referer: `${origin}/index.html` };
    await connection.get(path, requestHeaders);
    await waitUntilIdle(wax.pid);
    const response = await connection.get(path, requestHeaders);

    const bare = await startBare(sandbox, protocol, response);
    const [bareMs, waxMs] = await measureServers([
      createSubject(bare, `https://127.0.0.1:${bare.port}`, protocol, path, requestHeaders, response.body),
      createSubject(wax, origin, protocol, path, requestHeaders, response.body),
    ]);
    const rate = (ms) => Math.round(1000 / ms).toLocaleString('en');
    const size = Math.round(response.body.length / 1000);
    yield {
      work: `A cached ${name} of ${size} kB, HTTP/${protocol === 'h2' ? 2 : 1.1}: requests in a CPU second`,
      wax: rate(waxMs),
      other: `bare Node, ${rate(bareMs)}`,
      ratio: bareMs / waxMs,
      atLeast: 0.5,
    };
  }
}
