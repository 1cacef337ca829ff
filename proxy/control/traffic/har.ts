// Exports recent traffic between the browser and Wax as HAR 1.2. Custom fields start with an underscore.
import { STATUS_CODES } from 'node:http';
import type { HeaderList } from '../../base/http/headers.ts';
import { redactHeaders } from '../../base/http/redaction.ts';
import { VERSION } from '../../base/package.ts';
import type { RecentRequest } from './traffic-recorder.ts';

const UNKNOWN = -1;

function toNameValuePairs(pairs: Iterable<[string, string]>): { name: string; value: string }[] {
  return [...pairs].map(([name, value]) => ({ name, value }));
}

function toHarEntry({ entry, http2, requestHeaders, responseHeaders }: RecentRequest): object {
  const { time, method, url, status, bytes, firstByteMs, totalMs } = entry;
  const commonFields = { httpVersion: http2 ? 'HTTP/2' : 'HTTP/1.1', cookies: [], headersSize: UNKNOWN };
  const received = responseHeaders ? redactHeaders(responseHeaders, 'response') : [];
  const header = (key: string): string => received.find(([name]) => name.toLowerCase() === key)?.[1] ?? '';
  // `content.size` is the decoded size, and Wax counts only the bytes that it sends.
  const isCompressed = bytes > 0 && !['', 'identity'].includes(header('content-encoding'));
  const receive = Math.round((totalMs - firstByteMs) * 10) / 10;
  return {
    startedDateTime: time,
    time: firstByteMs + receive,
    request: {
      ...commonFields,
      method,
      url,
      headers: toNameValuePairs(redactHeaders(requestHeaders, 'request')),
      queryString: toNameValuePairs(URL.parse(url)?.searchParams ?? []),
      bodySize: requestBodySize(method, requestHeaders),
    },
    response: {
      ...commonFields,
      status,
      statusText: STATUS_CODES[status] ?? '',
      headers: toNameValuePairs(received),
      content: { size: isCompressed ? UNKNOWN : bytes, mimeType: header('content-type') },
      redirectURL: header('location'),
      bodySize: bytes,
    },
    cache: {},
    timings: { send: 0, wait: firstByteMs, receive },
    _wax: entry,
  };
}

function requestBodySize(method: string, headers: HeaderList): number {
  return Number(headers.get('content-length') ?? (method === 'GET' || method === 'HEAD' ? 0 : UNKNOWN));
}

export function buildTrafficHar(recent: readonly RecentRequest[]): object {
  const byStart = recent.toSorted((a, b) => a.entry.time.localeCompare(b.entry.time));
  return { log: { version: '1.2', creator: { name: 'Wax', version: VERSION }, entries: byStart.map(toHarEntry) } };
}
