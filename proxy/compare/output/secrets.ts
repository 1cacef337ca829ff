// Redacts cookies and credentials from a report. Every output file is built from the redacted report.
import { escapeRegex } from '../../../shared/rules/wildcard.ts';
import { BROWSER_SET_HEADER, decodeLeniently, isSecretName, REDACTED, redactText } from '../../base/http/redaction.ts';
import { type Report, type RequestEntry, SIDES, VIEW_NAMES } from '../report.ts';

/**
 * Fields whose values are defined by Wax. They are never redacted, so a cookie with the same value cannot corrupt the
 * format.
 */
const UNREDACTED_FIELDS = new Set(
  'arm device filter filters kind metric outcome path reason speed startedAt status verdict view waxVersion'.split(' '),
);

function mapStrings(value: unknown, transform: (text: string) => string, field = ''): unknown {
  if (typeof value === 'string') return UNREDACTED_FIELDS.has(field) ? value : transform(value);
  if (Array.isArray(value)) return value.map((item) => mapStrings(item, transform, field));
  if (typeof value !== 'object' || value === null) return value;
  const keepsName = /^(?:metrics|devices|re\w+Headers)$/.test(field);
  const entries = Object.entries(value).map(([key, item]) => [
    key,
    keepsName && key === 'name' ? item : mapStrings(item, transform, key),
  ]);
  return Object.fromEntries(entries);
}

function listRequests({ pages }: Report): RequestEntry[] {
  const views = pages.flatMap((page) => VIEW_NAMES.flatMap((name) => page[name] ?? []));
  return views.flatMap(({ typical }) => SIDES.flatMap((side) => typical[side].requests));
}

/** The secret parts of a header value, in the forms in which a page might repeat them. */
function extractSecrets(name: string, value: string): string[] {
  const valueOfPair = (pair: string): string => pair.slice(pair.indexOf('=') + 1).replace(/^"|"$/g, '');
  if (/^cookie$/i.test(name)) return value.split(';').map(valueOfPair);
  if (/^set-cookie$/i.test(name)) return value.split('\n').map((line) => valueOfPair(line.split(';')[0] ?? ''));
  const [, scheme, token = ''] = /^(\w+) (\S+)$/.exec(value) ?? [];
  const login = scheme?.toLowerCase() === 'basic' ? Buffer.from(token, 'base64').toString() : '';
  return [value, token, login.slice(login.indexOf(':') + 1)];
}

function redactHeaders(report: Report, userSecrets: readonly string[], addSecret: (secret: string) => void): void {
  for (const { requestHeaders, responseHeaders } of listRequests(report)) {
    const sent = requestHeaders.filter(({ name }) => !BROWSER_SET_HEADER.test(name));
    const received = responseHeaders.filter(({ name }) => isSecretName(name) && !/^access-control-/i.test(name));
    const userSupplied = [...requestHeaders, ...responseHeaders].filter(({ value }) => userSecrets.includes(value));
    for (const header of [...sent, ...received, ...userSupplied]) {
      for (const part of extractSecrets(header.name, header.value)) addSecret(part);
      header.value = REDACTED;
    }
  }
}

/**
 * Whether a value is unusual enough to be redacted everywhere. A cookie such as `lang=english` or
 * `last=https://shop.example/` would remove ordinary words from the report.
 */
function isDistinctive(secret: string): boolean {
  if (/^(?:https?:|\/|localhost|[\d.]{1,15}(?::\d+)?$|[a-z.-]+\.[a-z]+$)/.test(decodeLeniently(secret))) return false;
  return secret.length >= 16 || (secret.length >= 8 && /\d/.test(secret));
}

/**
 * A secret found in one place is also redacted wherever else it appears, such as in a message that quotes it.
 * `userSecrets` are the values of the headers that the user passed.
 */
export function redactReport(report: Report, userSecrets: readonly string[] = []): Report {
  const secrets = new Set(
    userSecrets.flatMap((value) => extractSecrets('', value)).filter(({ length }) => length >= 6),
  );
  const addSecret = (secret: string): void => {
    if (isDistinctive(secret)) secrets.add(secret);
  };
  const copy = structuredClone(report);
  redactHeaders(copy, userSecrets, addSecret);
  const cleaned = mapStrings(copy, (text) => redactText(text.replace(/\p{Cs}/gu, '\uFFFD'), addSecret));

  // A value that is part of the host name is no secret: `X-Env: staging` reveals nothing on staging.example.
  const isInHost = (secret: string): boolean => report.pages.some(({ url }) => URL.parse(url)?.host.includes(secret));
  const encodings = [...secrets]
    .filter((secret) => !isInHost(secret))
    .flatMap((secret) => [secret, decodeLeniently(secret), encodeURIComponent(secret)]);
  const longestFirst = [...new Set(encodings)].sort((first, second) => second.length - first.length);
  if (longestFirst.length === 0) return cleaned as Report;
  const secretPattern = new RegExp(longestFirst.map(escapeRegex).join('|'), 'g');
  return mapStrings(cleaned, (text) => text.replace(secretPattern, REDACTED)) as Report;
}
