// Loads the font of an `@font-face` rule, and serves converted versions under the font's own path.

import type {
  FontInfo,
  OutputResource,
  OutputSpec,
  ResourceContext,
  SourceResource,
  UnicodeRanges,
} from '../../api/index.ts';
import { cssUrl, isInRanges, Skip, shortUrl } from '../../api/index.ts';

/** For each subset that is not ready, the visitor downloads the whole font. */
const MIN_SUBSET_WAIT_MS = 2000;
const SPACE = 0x20;
const ACCESS_HEADERS = ['access-control-allow-origin', 'cross-origin-resource-policy', 'timing-allow-origin'];

export async function loadFont(
  resources: ResourceContext,
  url: URL,
  filter: string,
): Promise<SourceResource & FontInfo> {
  const { source, filterConfig } = await resources.original(url, 'font');
  if (!filterConfig.filters.includes(filter)) throw new Skip(`a rule turns ${filter} off for its file`);
  const { meta } = await resources.codecsFor(source).run('inspectFont', source.body);
  return { ...source, ...meta };
}

/** Rejects with the reason if browsers must get the origin's file. */
export async function loadReplaceableFont(
  resources: ResourceContext,
  url: URL,
  filter: string,
): Promise<SourceResource> {
  if (resources.payload.pinned?.includes(url.href)) throw new Skip('the page preloads it under this URL');
  if (url.origin !== resources.origin) throw new Skip("it is not on its stylesheet's origin");
  const font = await loadFont(resources, url, filter);
  if (font.objection) throw new Skip(font.objection);
  if (font.headers.tokens('vary').includes('origin')) throw new Skip('the origin decides which pages may use it');
  return font;
}

/** An entry for `src`. It keeps the font's path, so a policy that allows the original allows it too. */
export function woff2Source(resources: ResourceContext, output: OutputSpec): string {
  return `${cssUrl(shortUrl(new URL(resources.publish(output)), resources.origin))} format("woff2")`;
}

export function fontFingerprint({ hash }: SourceResource, subset?: UnicodeRanges): string {
  return `${hash} ${subset ?? 'whole'}`;
}

/**
 * Rejects at the deadline while the work continues. The origin's file is then served; browsers detect its format from
 * its bytes.
 */
export async function packFont(
  resources: ResourceContext,
  font: SourceResource,
  subset?: UnicodeRanges,
): Promise<OutputResource> {
  const packing = resources.codecsFor(font).run('packFont', font.body, subset);
  const { body } = await resources.withinDeadline(packing, subset ? MIN_SUBSET_WAIT_MS : 0);
  // Only one subset may count the font's original bytes, or the record would claim the saving several times.
  const replacedBytes = !subset || isInRanges(subset, SPACE) ? font.wireBytes : undefined;
  const headers = Object.fromEntries(
    ACCESS_HEADERS.flatMap((name) => font.headers.all(name).map((value) => [name, value])),
  );
  return {
    contentType: 'font/woff2',
    body,
    headers,
    fingerprint: fontFingerprint(font, subset),
    isPrivate: font.isPrivate,
    replacedBytes,
  };
}
