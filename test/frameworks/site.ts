// Serves a built app as production would: its own server or a static host, behind TLS and gzip.
import { spawn } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import http from 'node:http';
import { join } from 'node:path';
import { pipeline } from 'node:stream';
import { constants, createGzip } from 'node:zlib';
import { lookup } from 'mime-types';
import { expect } from 'vitest';
import { onCleanup } from '../support/cleanup.ts';
import { startOrigin } from '../support/origin.ts';
import { freePort } from '../support/programs.mjs';
import { APPS, BUILDS } from './apps.mjs';

const FINGERPRINTED = /^\/(assets|build|_astro|_app\/immutable)\/|-[A-Z0-9]{8}\.(js|css)$/;

function cacheControlOf(path) {
  if (FINGERPRINTED.test(path)) return 'public, max-age=31536000, immutable';
  return /^\/(img|css|js|vendor)\//.test(path) ? 'public, max-age=3600' : 'no-cache';
}

async function startStaticHost(root) {
  const files = {};
  for (const name of readdirSync(root, { recursive: true })) {
    if (!statSync(join(root, name)).isFile()) continue;
    const path = `/${name.replaceAll('\\', '/')}`.replace(/index\.html$/, '');
    const body = readFileSync(join(root, name));
    const headers = {
      etag: `"${createHash('md5').update(body).digest('hex')}"`,
      'cache-control': cacheControlOf(path),
    };
    files[path] = { body, headers, type: lookup(name) || 'application/octet-stream' };
  }
  files['/index.html'] = files['/'];
  return (await startOrigin(files, { tls: false })).port;
}

/** Runs Node with `args` until the test ends, and waits until the shop answers on `port`. */
export async function startOwnServer({ args, cwd, port, mode = 'production' }) {
  const env = { ...process.env, NODE_ENV: mode, PORT: port, HOST: '127.0.0.1', HOSTNAME: '127.0.0.1' };
  const child = spawn(process.execPath, args, { cwd, env, stdio: ['ignore', 'ignore', 'inherit'] });
  const ended = once(child, 'close');
  onCleanup(async () => {
    child.kill('SIGKILL');
    await ended;
  });
  await expect.poll(async () => (await fetch(`http://127.0.0.1:${port}/`)).text()).toContain('<title>Shop');
  return port;
}

function sendCompressed(request, upstream, response) {
  const { connection, 'keep-alive': keepAlive, 'transfer-encoding': framing, ...headers } = upstream.headers;
  const isCompressible =
    upstream.statusCode === 200 &&
    !headers['content-encoding'] &&
    /text|javascript|json|svg/.test(headers['content-type']) &&
    /gzip/.test(request.headers['accept-encoding']);
  if (isCompressible) {
    delete headers['content-length'];
    headers['content-encoding'] = 'gzip';
    headers.vary = headers.vary ? `${headers.vary}, Accept-Encoding` : 'Accept-Encoding';
  }
  response.writeHead(upstream.statusCode, headers);
  const encoders = isCompressible ? [createGzip({ flush: constants.Z_SYNC_FLUSH })] : [];
  pipeline(upstream, ...encoders, response, () => {});
}

export function builtFolder(name) {
  const folder = join(BUILDS, name);
  if (!existsSync(folder)) throw new Error(`The ${name} app is not built. Run: node .setup/frameworks.mjs ${name}`);
  return folder;
}

export async function startSite(name) {
  const folder = builtFolder(name);
  const { server } = APPS[name];
  const port = server
    ? await startOwnServer({ args: server, cwd: folder, port: await freePort() })
    : await startStaticHost(join(folder, 'site'));
  return startOrigin((request, response) => {
    const headers = { ...request.headers, 'x-forwarded-proto': 'https' };
    const options = { host: '127.0.0.1', port, path: request.url, method: request.method, headers, agent: false };
    const forwarded = http.request(options, (upstream) => sendCompressed(request, upstream, response));
    request.pipe(forwarded.on('error', () => response.destroy()));
  });
}
