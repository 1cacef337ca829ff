// How the members of a bundle are listed in its URL and in the `resourceSets` setting.
import type { Settings } from '../../../settings/schema.ts';
import type { ResourceContext } from '../../api/index.ts';
import { shortUrl } from '../../api/index.ts';

/** A bundle's URL lists its members, and servers limit the length of a URL. */
const MAX_MEMBER_CHARACTERS = 1500;

type ResourceSet = Settings['resourceSets'][number];

export function fitInBundleUrl(files: readonly { readonly url: URL }[]): boolean {
  return files.reduce((sum, { url }) => sum + url.pathname.length + url.search.length, 0) <= MAX_MEMBER_CHARACTERS;
}

export interface NamedSet {
  /** Names the set in the page's record. */
  readonly label: string;
  readonly members: readonly string[];
}

/** The set of `resourceSets` that contains a URL, if any. */
export function findResourceSet(
  url: URL,
  type: ResourceSet['type'],
  { settings, origin }: ResourceContext,
): NamedSet | undefined {
  for (const [index, set] of settings.resourceSets.entries()) {
    if (set.type !== type) continue;
    const members = set.paths.map((path) => shortUrl(new URL(path, origin), origin));
    if (members.includes(shortUrl(url, origin))) return { label: `the set ${set.name ?? index + 1}`, members };
  }
  return undefined;
}
