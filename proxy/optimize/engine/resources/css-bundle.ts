import { digest } from '../../../cache/stores/store.ts';
import type { Stylesheet } from '../../resources/assets.ts';
import { Css } from '../../resources/css.ts';
import { Skip } from '../../resources/outcome.ts';
import type { UrlPayload } from '../../resources/rewrite-options.ts';
import { longUrl, shortUrl, versionHash } from '../../urls/versioned-urls.ts';
import type { ResourceLoader } from './resource-loader.ts';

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

/** Rebuilds a bundle from the members listed in its URL. */
export async function rebuildBundle(
  resources: ResourceLoader,
  origin: string,
  payload: UrlPayload,
): Promise<Stylesheet> {
  const memberPayload = { ...payload, members: undefined };
  const members = (payload.members ?? []).map((member) => longUrl(member, origin));
  const sheets = await Promise.all(members.map((url) => resources.stylesheet(url, memberPayload)));
  const bundle = combineStylesheets(sheets, memberPayload, resources.engine.versions.bundleFolder(origin));
  if (whyNotCombinable(sheets, bundle.url)) throw new Skip('its stylesheets can no longer be joined');
  return bundle;
}
