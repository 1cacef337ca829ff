// Builds the browser's login from `--cookie`, `--header` and `--storage-state`.
import { validateHeaderName, validateHeaderValue } from 'node:http';
import { unescape as percentDecode } from 'node:querystring';
import { z } from 'zod';
import { HeaderList } from '../../base/http/headers.ts';
import { Problem, readConfiguredFile } from '../../base/problem.ts';
import { extractWaxParams } from '../../plan/request/wax-params.ts';
import type { BrowserIdentity, StorageState } from '../conditions.ts';

type Cookie = StorageState['cookies'][number];

const TOKEN_LIKE = /^(?!https?:|\/)[\w.~+/=%:|-]{12,4096}$/;

const cookieSchema = z.looseObject({
  name: z.string(),
  value: z.string(),
  domain: z.string().min(1),
  path: z.string().default('/'),
  expires: z.number().default(-1),
  httpOnly: z.boolean().default(false),
  secure: z.boolean().default(false),
  sameSite: z.enum(['Strict', 'Lax', 'None']).default('Lax'),
});
const originSchema = z.looseObject({
  origin: z.url(),
  localStorage: z.array(z.object({ name: z.string(), value: z.string() })).default([]),
});
const storageStateSchema = z.object({ cookies: z.array(cookieSchema), origins: z.array(originSchema).default([]) });

export interface IdentityFlags {
  readonly cookie?: readonly string[];
  readonly header?: readonly string[];
  readonly storageState?: string;
}

/** Wax's own headers and cookies select an arm or its filters, which only the variants may do. */
function isWaxControlHeader(name: string, value: string): boolean {
  const site = { origin: '', upstream: '' };
  const headers = new HeaderList().add(name, value);
  return (
    extractWaxParams({ method: 'GET', site, target: '/', headers, http2: false }).request.headers.pairs().length === 0
  );
}

/** The file contains secrets, so error messages never quote it. */
function readStorageState(file: string): StorageState {
  const text = readConfiguredFile('--storage-state', file).toString();
  try {
    return storageStateSchema.parse(JSON.parse(text));
  } catch (error) {
    const where =
      error instanceof z.ZodError ? `${error.issues[0]?.path.join('.') || 'its top level'} is wrong` : 'it is not JSON';
    throw new Problem(`${file} is not a Playwright storage state: ${where}. Save one with context.storageState().`);
  }
}

function parseHeader(line: string): [string, string] {
  const [, name = '', value = ''] = /^([^:]*):(.*)$/s.exec(line) ?? [];
  try {
    validateHeaderName(name);
    validateHeaderValue(name, value);
  } catch {
    throw new Problem('--header takes a name, a colon and a value on one line, such as "Authorization: Bearer abc".');
  }
  if (
    /^(?:host|content-length|accept-encoding)$/i.test(name) ||
    new HeaderList().add(name, '').deleteHopByHop().pairs().length === 0
  )
    throw new Problem(`--header cannot set ${name}, which only the browser may set.`);
  if (name.toLowerCase() !== 'cookie' && isWaxControlHeader(name, value))
    throw new Problem(`--header ${name} would overrule the variants. Choose them with --a and --b.`);
  return [name, value.trim()];
}

function parseCookies(line: string, url: URL): Cookie[] {
  const pairs = line.split(';').filter((pair) => pair.trim());
  return pairs.map((pair) => {
    const [, name, value = ''] = /^\s*([^=\s]+)=(.*)$/.exec(pair) ?? [];
    if (!name) throw new Problem('--cookie takes a name and a value, such as "session=abc".');
    return cookieSchema.parse({
      name,
      value: value.trim(),
      domain: url.hostname,
      secure: /^__(?:Host|Secure)-/i.test(name),
    });
  });
}

/**
 * Cookies and headers are sent only to the sites in `urls`. A user name and password in a URL become an `Authorization`
 * header.
 */
export function buildIdentity(flags: IdentityFlags, urls: readonly URL[]): BrowserIdentity {
  const userHeaders = (flags.header ?? []).map(parseHeader);
  const isCookie = ([name]: readonly string[]): boolean => name?.toLowerCase() === 'cookie';
  const headers = userHeaders.filter((header) => !isCookie(header));
  const origins = [...new Set(urls.map(({ origin }) => origin))];

  const urlWithCredentials = urls.find(({ username }) => username);
  if (urlWithCredentials && origins.length > 1)
    throw new Problem(
      'A password in an address would be sent to every site that is compared. Compare that site alone.',
    );
  if (urlWithCredentials) {
    const pair = percentDecode(`${urlWithCredentials.username}:${urlWithCredentials.password}`);
    headers.push(['Authorization', `Basic ${Buffer.from(pair).toString('base64')}`]);
  }

  const stored = flags.storageState ? readStorageState(flags.storageState) : { cookies: [], origins: [] };
  const lines = [...(flags.cookie ?? []), ...userHeaders.filter(isCookie).map(([, value]) => value)];
  const userCookies = origins.flatMap((origin) => lines.flatMap((line) => parseCookies(line, new URL(origin))));
  const cookies = [...stored.cookies, ...userCookies].filter(
    ({ name, value }) => !isWaxControlHeader('Cookie', `${name}=${value}`),
  );
  return { storageState: { ...stored, cookies }, headers, origins };
}

/** The values to redact from every output. A short stored value is more likely an ordinary word than a secret. */
export function listIdentitySecrets({ headers, storageState }: BrowserIdentity): string[] {
  const stored = [...storageState.cookies, ...storageState.origins.flatMap(({ localStorage }) => localStorage)];
  const tokens = stored.map(({ value }) => value).filter((value) => TOKEN_LIKE.test(value));
  return [...headers.map(([, value]) => value), ...tokens];
}

/** Builds the `Cookie` header for a request that is made outside the browser. */
export function buildCookieHeader(
  { storageState }: BrowserIdentity,
  { hostname, pathname, protocol }: URL,
): string | undefined {
  const sent = storageState.cookies.filter(({ domain, path, secure }) => {
    const matchesHost = domain.startsWith('.') ? `.${hostname}`.endsWith(domain) : hostname === domain;
    return matchesHost && pathname.startsWith(path) && (!secure || protocol === 'https:');
  });
  return sent.map(({ name, value }) => `${name}=${value}`).join('; ') || undefined;
}
