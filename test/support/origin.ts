import { once } from 'node:events';
import http from 'node:http';
import https from 'node:https';
import { lookup } from 'mime-types';
import { originCertificate } from './certificates.ts';
import { onCleanup } from './cleanup.ts';
import { freePort } from './programs.mjs';

/** Listens until the test ends, on a loopback port that no earlier test has used. Returns the port. */
export async function listenOnFreePort(server) {
  const sockets = new Set();
  server.on('connection', (socket) => sockets.add(socket));
  await once(server.listen(await freePort(), '127.0.0.1'), 'listening');
  onCleanup(() => {
    server.close();
    for (const socket of sockets) socket.destroy();
  });
  return server.address().port;
}

function serveFiles(files) {
  return async (request, response) => {
    const path = decodeURIComponent(request.url.split('?')[0]);
    const entry = files[path];
    const file = typeof entry === 'function' ? await entry(request, response) : entry;
    if (typeof entry === 'function' && file === undefined) return;
    if (file === undefined) return response.writeHead(path === '/favicon.ico' ? 204 : 404).end();

    const {
      body,
      headers,
      status = 200,
      type = lookup(path) || 'text/html',
    } = file.body === undefined ? { body: file } : file;
    const isPage = type.startsWith('text/html');
    const all = {
      'content-type': type === 'text/html' && !file.type ? 'text/html; charset=utf-8' : type,
      'content-length': Buffer.byteLength(body),
      'cache-control': isPage ? 'no-cache' : 'public, max-age=600',
      ...headers,
    };
    const unchanged = all.etag !== undefined && request.headers['if-none-match'] === all.etag;
    response.writeHead(
      unchanged ? 304 : status,
      Object.fromEntries(Object.entries(all).filter(([, value]) => value !== undefined)),
    );
    response.end(unchanged ? undefined : body);
  };
}

/**
 * Starts a real origin server. `site` is a request handler, or a map from paths to files. A file is a body, `{ body,
 * type, headers, status }`, or a function of the request that returns one of those (or nothing, if it has responded
 * itself). `tls: false` serves plain HTTP.
 */
export async function startOrigin(site, { tls = originCertificate } = {}) {
  const handle = typeof site === 'function' ? site : serveFiles(site);
  const requests = [];
  const record = (request, response) => {
    const { method, url, headers, rawHeaders } = request;
    requests.push({ method, url, path: url.split('?')[0], headers, rawHeaders });
    handle(request, response);
  };
  const server = tls ? https.createServer(tls, record) : http.createServer(record);
  const port = await listenOnFreePort(server);
  return {
    server,
    port,
    url: `${tls ? 'https' : 'http'}://127.0.0.1:${port}`,
    requests,
    files: site,
    requestsFor: (path) => requests.filter((request) => request.path === path),
  };
}
