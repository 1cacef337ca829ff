import type { Stylesheet } from '../../resources/assets.ts';
import { combineStylesheets, whyNotCombinable } from '../../resources/derived-assets.ts';
import { Skip } from '../../resources/outcome.ts';
import type { UrlPayload } from '../../resources/rewrite-options.ts';
import { longUrl } from '../../urls/versioned-urls.ts';
import type { ResourceLoading } from './loading.ts';

/** Rebuilds a bundle from the members listed in its URL. */
export async function rebuildBundle(
  resources: ResourceLoading,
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
