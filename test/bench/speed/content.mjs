// The content that the benchmark origins serve.
import { randomBytes } from 'node:crypto';
import { lookup } from 'mime-types';

/** A response that no proxy may cache or can compress. */
export const PASS_THROUGH_FILE = { path: '/data.bin', body: randomBytes(20_000) };

export function repeatLines(count, make) {
  return Array.from({ length: count }, (_, index) => make(index)).join('\n');
}

export function buildPage(head, body) {
  return `<!doctype html><html><head><meta charset="utf-8"><title>Bench</title>${head}</head><body>${body}</body></html>`;
}

/** Serves `PASS_THROUGH_FILE`, and `files` by path. Pages are `no-store`; other resources are cacheable for an hour. */
export function createFileHandler(files = {}) {
  return (request, response) => {
    const body = request.url === PASS_THROUGH_FILE.path ? PASS_THROUGH_FILE.body : files[request.url];
    if (body === undefined) return response.writeHead(404).end();
    const lifetime = /\.(?:bin|html)$/.test(request.url) ? 'no-store' : 'max-age=3600';
    const length = Buffer.byteLength(body);
    response.writeHead(200, {
      'content-type': lookup(request.url),
      'cache-control': lifetime,
      'content-length': length,
    });
    response.end(body);
  };
}
