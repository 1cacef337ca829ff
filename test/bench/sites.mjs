// The real sites that benchmarks load. They are downloaded from npm on first use; none of their files is in this
// repository.
import { execSync } from 'node:child_process';
import { createHash, generateKeyPairSync } from 'node:crypto';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { mkdir, mkdtemp, readFile, rename, rm, stat } from 'node:fs/promises';
import http2 from 'node:http2';
import { join, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { gzip } from 'node:zlib';
import { contentType, lookup } from 'mime-types';
import { issueCertificate } from '../../dist/proxy/listen/certificates/x509.js';

const CACHE = fileURLToPath(new URL('../../node_modules/.cache/wax-sites', import.meta.url));
const DAY_MS = 24 * 60 * 60 * 1000;
const TEXT = /^text\/|javascript|json|xml/;

/** `root` is the web root inside the package, and `page` is the page's path under it. */
export const SITES = [
  { name: 'startbootstrap-creative', version: '5.1.8', root: '.', page: 'index.html' },
  { name: 'startbootstrap-agency', version: '7.0.12', root: 'dist', page: 'index.html' },
  { name: 'startbootstrap-clean-blog', version: '6.0.9', root: 'dist', page: 'post.html' },
  { name: 'admin-lte', version: '2.3.11', root: '.', page: 'index2.html' },
  { name: 'gentelella', version: '4.2.0', root: 'dist', page: 'production/index.html' },
  { name: 'reveal.js', version: '5.2.1', root: '.', page: 'demo.html' },
  { name: 'todomvc', version: '0.1.1', root: '.', page: 'examples/angularjs/index.html' },
];

/** Sites of other kinds, without a target. They show whether the filters also work beyond the sites above. */
export const OTHER_SITES = [
  // A long manual.
  { name: 'codemirror', version: '4.13.0', root: '.', page: 'doc/manual.html' },
  // Hundreds of small images.
  { name: 'flag-icon-css', version: '2.9.0', root: '.', page: 'index.html' },
  // ISO-8859-1 with many small GIFs, and Shift_JIS. The encoding is declared only in the HTML.
  { name: 'jquery-treeview', version: '1.4.2', root: '.', page: 'demo/index.html', isLegacy: true },
  { name: 'cheerio-httpcli', version: '0.3.0', root: 'test/fixtures', page: 'form/shift_jis.html', isLegacy: true },
];

/** Downloads a site if necessary, and returns its web root. No package script is run. */
export async function fetchSite({ name, version, root }) {
  const folder = join(CACHE, `${name}@${version}`);
  if (existsSync(folder)) return join(folder, root);

  await mkdir(CACHE, { recursive: true });
  const scratch = await mkdtemp(join(CACHE, 'unpacking-'));
  try {
    // Through a shell, because on Windows npm is a batch file.
    const run = (command) => execSync(command, { cwd: scratch, stdio: ['ignore', 'ignore', 'pipe'] });
    run(`npm pack ${name}@${version} --ignore-scripts --loglevel=error --pack-destination .`);
    await mkdir(join(scratch, 'files'));
    run(`tar -xzf ${name}-${version}.tgz -C files --strip-components=1`);
    await rename(join(scratch, 'files'), folder).catch((error) => {
      // A concurrent run may have created the folder first.
      if (!existsSync(folder)) throw error;
    });
  } finally {
    await rm(scratch, { recursive: true, force: true });
  }
  return join(folder, root);
}

function selfSigned() {
  const { privateKey: key } = generateKeyPairSync('ec', { namedCurve: 'P-256' });
  const [notBefore, notAfter] = [-1, 2].map((days) => new Date(Date.now() + days * DAY_MS));
  const hosts = ['127.0.0.1', 'localhost'];
  const issued = issueCertificate({ name: 'Benchmark origin', hosts, key, notBefore, notAfter }, { key });
  return {
    key: key.export({ type: 'pkcs8', format: 'pem' }),
    cert: issued.toString(),
    spki: createHash('sha256')
      .update(issued.publicKey.export({ type: 'spki', format: 'der' }))
      .digest('base64'),
  };
}

/** The certificate of every served site. Pass `cert` to Wax in `sslCertFile`, and `spki` to Chromium. */
export const certificate = selfSigned();

/** Responds like a basic static server: validators, no explicit freshness lifetime, and default gzip for text. */
async function serveFile(folder, { isLegacy }, request, response) {
  const path = decodeURIComponent(request.url.split('?')[0]).replace(/\/$/, '/index.html');
  const file = join(folder, path);
  if (!file.startsWith(folder + sep)) throw new Error(`${path} is outside the site`);

  const [content, { mtime }] = await Promise.all([readFile(file), stat(file)]);
  const type = lookup(file) || 'application/octet-stream';
  const etag = `W/"${createHash('sha256').update(content).digest('hex').slice(0, 16)}"`;
  const headers = { 'content-type': isLegacy ? type : contentType(type), 'last-modified': mtime.toUTCString(), etag };
  if (TEXT.test(type)) headers.vary = 'Accept-Encoding';
  if (request.headers['if-none-match'] === etag) return response.writeHead(304, headers).end();

  const isZipped = TEXT.test(type) && /\bgzip\b/.test(request.headers['accept-encoding'] ?? '');
  const body = isZipped ? await promisify(gzip)(content) : content;
  if (isZipped) headers['content-encoding'] = 'gzip';
  response.writeHead(200, { ...headers, 'content-length': body.length }).end(body);
}

/**
 * Serves a site over HTTPS on a free loopback port, downloading it first if necessary. `url` is the URL of its page.
 */
export async function serveSite(site) {
  const folder = await fetchSite(site);
  const { key, cert } = certificate;
  const server = http2.createSecureServer({ key, cert, allowHTTP1: true, maxSessionMemory: 256 }, (request, response) =>
    serveFile(folder, site, request, response).catch(() => response.writeHead(404).end()),
  );
  const sockets = new Set();
  server.on('connection', (socket) => sockets.add(socket));
  await once(server.listen(0, '127.0.0.1'), 'listening');

  const origin = `https://127.0.0.1:${server.address().port}`;
  return {
    origin,
    url: `${origin}/${site.page}`,
    close() {
      server.close();
      for (const socket of sockets) socket.destroy();
    },
  };
}
