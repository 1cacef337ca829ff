// Assets that are made from loaded ones without running a filter.

import { digest } from '../../cache/stores/store.ts';
import type { VersionedUrls } from '../urls/versioned-urls.ts';
import { shortUrl, versionHash } from '../urls/versioned-urls.ts';
import type { OpaqueAsset, OriginalResource, Stylesheet } from './assets.ts';
import { Css } from './css.ts';
import { Skip } from './outcome.ts';
import type { UrlPayload } from './rewrite-options.ts';

/** A resource that keeps the origin's bytes under its versioned URL. */
export function unchangedAsset(
  versions: Pick<VersionedUrls, 'hashOf'>,
  original: OriginalResource,
  payload: UrlPayload,
): OpaqueAsset {
  const { url, body, isPrivate, hash } = original.source;
  return { kind: 'opaque', ...original, url, payload, body, isPrivate, hash: versions.hashOf(hash), notes: [] };
}

/** The sheet without its `@import` rules, for a page that links to the imported sheets itself. */
export function withoutImports(sheet: Stylesheet): Stylesheet {
  const css = sheet.css.withParts(new Map(sheet.css.imports.map((rule) => [rule, []])));
  const body = Buffer.from(css.textAt(sheet.url));
  const payload = { ...sheet.payload, hoisted: true } as const;
  return {
    ...sheet,
    css,
    body,
    payload,
    contentType: 'text/css; charset=utf-8',
    hash: versionHash(body, sheet.filterConfig),
  };
}

/** Why these stylesheets cannot be combined in this order, naming the first that prevents it. */
export function whyNotCombinable(sheets: readonly Stylesheet[], folder: URL): string | undefined {
  for (const [index, { url, css }] of sheets.entries()) {
    const lateImport = index > 0 && css.imports.length > 0 ? 'its @import would follow other rules' : undefined;
    const obstacle = css.whyNotCombinableAt(folder) ?? lateImport;
    if (obstacle) return `${url.pathname}: ${obstacle}`;
  }
  return undefined;
}

export function combineStylesheets(sheets: readonly Stylesheet[], payload: UrlPayload, folder: URL): Stylesheet {
  const [first] = sheets;
  if (!first) throw new Skip('a bundle needs a stylesheet');
  const members = sheets.map(({ url }) => shortUrl(url, folder.origin));
  const url = new URL(`${digest(...members).slice(0, 8)}.css`, folder);
  const css = Css.concat(sheets.map((sheet) => sheet.css));
  const body = Buffer.from(css.textAt(url));
  return {
    ...first,
    url,
    css,
    body,
    payload: { ...payload, members },
    contentType: 'text/css; charset=utf-8',
    hash: versionHash(body, first.filterConfig),
    isPrivate: sheets.some((sheet) => sheet.isPrivate),
    source: { ...first.source, wireBytes: 0 },
    notes: [],
    subresources: [],
  };
}
