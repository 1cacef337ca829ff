// `loadFromFile`: serves static resources from the local disk instead of fetching them from the origin.
import { open, realpath, stat } from 'node:fs/promises';
import { join, sep } from 'node:path';
import { unescape as percentDecode } from 'node:querystring';
import { matchesWildcard } from '../../../shared/rules/wildcard.ts';
import { HeaderList } from '../../base/http/headers.ts';
import { kindOfType } from '../../base/http/media-type.ts';
import { createReply, type Fetch, type OriginRequest, type Reply } from '../../base/http/message.ts';
import { stripUrlPrefix } from './route.ts';

interface FileMapping {
  readonly url: string | RegExp;
  readonly directory: string;
}

type FileRule = { readonly allow: string | RegExp } | { readonly disallow: string | RegExp };

export interface LoadFromFileSettings {
  readonly loadFromFile: readonly FileMapping[];
  readonly loadFromFileRule: readonly FileRule[];
}

interface FileLocation {
  readonly directory: string;
  readonly path: string;
}

/** Splits a directory into a fixed prefix, which no URL can change, and the rest from the first segment with a `$1`. */
export function splitAtCapture(directory: string): [fixed: string, varying: string] {
  const at = directory.search(/[^/\\]*\$\d/);
  return at < 0 ? [directory, ''] : [directory.slice(0, at), directory.slice(at)];
}

function applyMapping({ url, directory }: FileMapping, requestUrl: string): FileLocation | undefined {
  if (typeof url === 'string') {
    const rest = stripUrlPrefix(url, requestUrl);
    return rest === undefined ? undefined : { directory, path: percentDecode(rest) };
  }
  const match = requestUrl.match(url);
  if (match?.index !== 0) return undefined;
  const [fixed, varying] = splitAtCapture(directory);
  const substituted = varying.replace(/\$(\d)/g, (_, group: string) => match[Number(group)] ?? '');
  const parts = [substituted, requestUrl.slice(match[0].length)].filter(Boolean);
  return { directory: fixed, path: percentDecode(parts.join('/')) };
}

function isAllowed(rules: readonly FileRule[], { directory, path }: FileLocation): boolean {
  const file = join(directory, path).replaceAll(sep, '/');
  const lastMatch = rules.findLast((rule) => {
    const pattern = 'allow' in rule ? rule.allow : rule.disallow;
    return typeof pattern === 'string' ? matchesWildcard(pattern, file, true) : file.search(pattern) >= 0;
  });
  return !lastMatch || 'allow' in lastMatch;
}

/**
 * Where a stylesheet, script, image or font is on disk. Undefined for anything else, including server-side source code.
 */
export async function findMappedFile(
  { loadFromFile, loadFromFileRule }: LoadFromFileSettings,
  { site, target }: Pick<OriginRequest, 'site' | 'target'>,
): Promise<(FileLocation & { readonly type: string }) | undefined> {
  const requestUrl = site.origin + target.replace(/\?.*/s, '');
  const location = loadFromFile.map((mapping) => applyMapping(mapping, requestUrl)).findLast(Boolean);
  if (!location || !isAllowed(loadFromFileRule, location)) return undefined;
  const type = (await import('mime-types')).lookup(location.path);
  return type && !['page', 'other'].includes(kindOfType(type)) ? { ...location, type } : undefined;
}

/**
 * The file's real path. Undefined if it is missing, hidden, or outside the directory (as a symlink's target may be).
 */
async function resolveInsideDirectory({ directory, path }: FileLocation): Promise<string | undefined> {
  if (path.split(/[/\\]/).some((segment) => segment.startsWith('.'))) return undefined;
  try {
    const [folder, file] = await Promise.all([realpath(directory), realpath(join(directory, path))]);
    return file.startsWith(join(folder, sep)) && (await stat(file)).isFile() ? file : undefined;
  } catch {
    return undefined;
  }
}

async function createFileReply(request: OriginRequest, file: string | undefined, type: string): Promise<Reply> {
  const handle = file ? await open(file).catch(() => undefined) : undefined;
  if (!handle)
    return createReply(404, 'text/plain', 'loadFromFile covers this URL, and its folder has no such file.\n');

  const { size, mtime, mtimeMs } = await handle.stat();
  const etag = `W/"${size}-${mtimeMs}"`;
  // Checking a file is cheap, so it is revalidated on every use and an edit shows immediately.
  const headers = HeaderList.of({
    ETag: etag,
    'Last-Modified': mtime.toUTCString(),
    'Cache-Control': 'public, no-cache',
  });
  const unchanged = request.headers.get('if-none-match') === etag;
  if (!unchanged) headers.add('Content-Type', type).add('Content-Length', String(size));
  if (!unchanged && request.method === 'GET') return { status: 200, headers, body: handle.createReadStream() };
  await handle.close();
  return { status: unchanged ? 304 : 200, headers, body: Buffer.alloc(0) };
}

export function withLoadFromFile(settings: LoadFromFileSettings, next: Fetch): Fetch {
  if (settings.loadFromFile.length === 0) return next;
  return async (request) => {
    const file = ['GET', 'HEAD'].includes(request.method) && (await findMappedFile(settings, request));
    return file ? createFileReply(request, await resolveInsideDirectory(file), file.type) : next(request);
  };
}
