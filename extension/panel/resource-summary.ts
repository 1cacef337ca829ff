// Names, sorts and sums the resources of a page view for the panel.
import type { ResourceRecord } from '../../shared/api/control.ts';

/** An inline script or style. Its bytes are already counted in the page's. */
export function isInlineBlock({ url, kind }: ResourceRecord): boolean {
  return kind !== 'page' && url.includes('#');
}

/** A short name for a URL: its last path segment and its query. */
export function displayName(url: string): string {
  if (!URL.canParse(url)) return url;
  const { host, pathname, search, hash } = new URL(url);
  return hash ? `inline ${hash.slice(1)}` : (pathname.split('/').findLast(Boolean) ?? host) + search;
}

/** The page first, then its resources from the largest down. */
export function sortBySize(resources: readonly ResourceRecord[]): ResourceRecord[] {
  const files = resources.slice(1).sort((a, b) => (b.bytesBefore ?? 0) - (a.bytesBefore ?? 0));
  return [...resources.slice(0, 1), ...files];
}

/**
 * Sums only resources whose two sizes are both known, so that one that has not been sent yet never counts as a saving.
 */
export function sumSizes(resources: readonly ResourceRecord[]): { before: number; after: number; files: number } {
  const total = { before: 0, after: 0, files: 0 };
  for (const resource of resources) {
    if (isInlineBlock(resource) || resource.bytesBefore === undefined || resource.bytesAfter === undefined) continue;
    total.before += resource.bytesBefore;
    total.after += resource.bytesAfter;
    total.files++;
  }
  return total;
}
