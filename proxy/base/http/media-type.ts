// Parses `Content-Type` and classifies media types.
import type { ResourceKind } from '../../../shared/api/control.ts';
import { matchesWildcard } from '../../../shared/rules/wildcard.ts';
import { memoize } from '../memoize.ts';
import type { HeaderList } from './headers.ts';

export interface MediaType {
  /** The type without parameters, such as `text/css`. Empty if the header is missing. */
  readonly essence: string;
  readonly charset?: string;
}

const JAVASCRIPT = /^(?:text|application)\/(?:x-)?(?:java|ecma)script$/;
const TEXT = /^text\/|[/+](?:json|xml)$|^application\/(?:wasm|x-ndjson|graphql|vnd\.ms-fontobject)$/;
const UNCOMPRESSED_BINARY = /[/-](?:ttf|otf|sfnt|truetype|opentype)$|^image\/(?:x-icon|vnd\.microsoft\.icon|bmp)$/;

const parseMediaType = memoize((value): MediaType => {
  const essence = (value.split(';', 1)[0] ?? '').trim().toLowerCase();
  return { essence, charset: /;\s*charset\s*=\s*["']?([\w.:-]+)/i.exec(value)?.[1] };
});

export function mediaTypeOf(headers: HeaderList): MediaType {
  return parseMediaType(headers.all('content-type').at(-1) ?? '');
}

export function isJavaScript(essence: string): boolean {
  return JAVASCRIPT.test(essence);
}

export function isText(essence: string): boolean {
  return essence !== 'text/event-stream' && (/^text\/|[/+](?:json|xml)$/.test(essence) || isJavaScript(essence));
}

/** Whether a media type matches any of `types`, such as `image/png` or `image/*`. All JavaScript types count as one. */
export function matchesMediaType(essence: string, types: readonly string[]): boolean {
  const matches = (type: string): boolean =>
    matchesWildcard(type, essence) || (isJavaScript(type) && isJavaScript(essence));
  return types.some((type) => matches(type.toLowerCase()));
}

export function isRaster(essence: string): boolean {
  return essence.startsWith('image/') && !essence.startsWith('image/svg');
}

export function kindOfType(essence: string): ResourceKind {
  if (essence === 'text/html') return 'page';
  if (essence === 'text/css') return 'style';
  if (isJavaScript(essence)) return 'script';
  if (essence.startsWith('image/')) return 'image';
  return essence.includes('font') ? 'font' : 'other';
}

/** Excludes server-sent events, because some clients do not decode a compressed stream event by event. */
export function isCompressible(essence: string): boolean {
  if (essence === 'text/event-stream') return false;
  return TEXT.test(essence) || isJavaScript(essence) || UNCOMPRESSED_BINARY.test(essence);
}
