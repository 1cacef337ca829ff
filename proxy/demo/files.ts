// Serves the demo shop's static files, with validators and a short cache lifetime.
import { createHash } from 'node:crypto';
import { existsSync } from 'node:fs';
import { readFile, stat } from 'node:fs/promises';
import type { IncomingHttpHeaders } from 'node:http';
import { extname } from 'node:path';
import { fileURLToPath } from 'node:url';
import { contentType } from 'mime-types';
import type { ShopResponse } from './response.ts';

/** The file of the stylesheet or script at a URL path. The pattern allows no path outside the site's folder. */
export function findSiteFile(pathname: string): string | undefined {
  if (!/^\/(css|js)\/[a-z-]+\.\1$/.test(pathname)) return undefined;
  const path = fileURLToPath(new URL(`site${pathname}`, import.meta.url));
  return existsSync(path) ? path : undefined;
}

// RFC 9110, 13.1.3: If-None-Match, when present, overrides If-Modified-Since.
function isNotModified(request: IncomingHttpHeaders, etag: string, lastModified: string): boolean {
  const tags = request['if-none-match'];
  if (tags !== undefined) return tags === '*' || tags.includes(etag);
  return Date.parse(request['if-modified-since'] ?? '') >= Date.parse(lastModified);
}

export async function serveShopFile(path: string, request: IncomingHttpHeaders): Promise<ShopResponse> {
  const [body, { mtime }] = await Promise.all([readFile(path), stat(path)]);
  const etag = `"${createHash('sha256').update(body).digest('hex').slice(0, 16)}"`;
  const lastModified = mtime.toUTCString();
  const headers = { etag, 'last-modified': lastModified, 'cache-control': 'public, max-age=300' };
  if (isNotModified(request, etag, lastModified)) return { status: 304, headers };

  const type = contentType(extname(path)) || 'application/octet-stream';
  return { status: 200, headers: { ...headers, 'content-type': type }, body };
}
