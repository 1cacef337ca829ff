import type { FilterConfig } from '../../../shared/filters/filter-config.ts';
import { acceptedCodings, type ContentCoding } from '../../base/http/content-coding.ts';
import { matchesMediaType } from '../../base/http/media-type.ts';
import { featuresOf } from '../../optimize/index.ts';
import type { Settings } from '../../settings/schema.ts';
import type { RequestInfo } from '../request/request-info.ts';

const CODINGS_BY_SCHEME: Record<Settings['httpCompressionScheme'], ContentCoding[]> = {
  Brotli: ['br', 'gzip'],
  Gzip: ['gzip'],
  Deflate: ['deflate', 'gzip'],
};

/** The content codings that a response in the on arm may use, best first. */
export function selectContentCodings(
  { waxParams, subject }: RequestInfo,
  filterConfig: FilterConfig,
  settings: Settings,
): ContentCoding[] {
  const { httpCompression, compressableMimeTypes = ['*/*'] } = featuresOf(filterConfig);
  if (httpCompression === 'Off' || (subject.kind === 'page' && !matchesMediaType('text/html', compressableMimeTypes)))
    return [];
  const { headers } = waxParams.request;
  // Some firewalls strip `Accept-Encoding`. If the client does send the header, it is respected.
  if (settings.httpCompressionForced && !headers.has('accept-encoding')) return ['gzip'];
  return acceptedCodings(headers, CODINGS_BY_SCHEME[settings.httpCompressionScheme]);
}
