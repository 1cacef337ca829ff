import type { FeatureSettings } from '../../../settings/adjustments.ts';
import type { Filter, PageContext } from '../../api/filter.ts';
import { whyNotCombinable } from '../../engine/resources/css-bundle.ts';
import type { FlushWindow } from '../../html/flush-window.ts';
import { whyNotPlainStylesheet } from '../../html/references.ts';
import type { Stylesheet } from '../../resources/assets.ts';
import { featuresOf } from '../../resources/features.ts';
import { applied, type FilterOutcome, reasonOf, Skip, skipped } from '../../resources/outcome.ts';
import type { ElementReference } from '../../resources/reference.ts';
import { longUrl } from '../../urls/versioned-urls.ts';
import { type CombinePlacement, combinesAcrossPage, moveToInsertionPoints } from '../combining/insertion.ts';
import { findResourceSet, fitInBundleUrl, type NamedSet } from '../combining/members.ts';

type Link = ElementReference<Stylesheet>;

function placementIn({
  combineStyleSheets: mode = 'Consecutive',
  styleSheetInsertionPoint,
}: FeatureSettings): CombinePlacement {
  return { mode, point: styleSheetInsertionPoint ?? (mode === 'All' ? 'HeadStart' : 'FirstReference') };
}

function placementOf({ asset }: Link): CombinePlacement {
  return placementIn(featuresOf(asset.filterConfig));
}

function mediaOf({ element }: Link): string {
  return element.keyword('media') || 'all';
}

function groupOf({ asset }: Link): string | undefined {
  return featuresOf(asset.filterConfig).groupName;
}

function whyLinkNotCombinable(link: Link, page: PageContext): string | undefined {
  const { element, asset } = link;
  if (placementOf(link).mode === 'None') return 'combineStyleSheets is None';
  const allowed = element.scope.policy.allowsUrl('style', page.bundleFolder, element.attribute('nonce'));
  if (!allowed) return "the page's policy does not allow a bundle's URL";
  return whyNotPlainStylesheet(element) ?? asset.css.whyNotCombinableAt(page.bundleFolder) ?? page.whySheetStays(link);
}

function fitsAfter(group: readonly Link[], link: Link, { options }: PageContext): boolean {
  const all = [...group, link];
  const bytes = all.reduce((sum, { asset }) => sum + asset.body.length, 0);
  return (
    new Set(all.map(mediaOf)).size === 1 &&
    new Set(all.map(groupOf)).size === 1 &&
    // An @import counts only before every other rule.
    link.asset.css.imports.length === 0 &&
    (options.maxCombinedCssBytes < 0 || bytes <= options.maxCombinedCssBytes) &&
    fitInBundleUrl(all)
  );
}

/** Makes the sheets adjacent that `All` or an insertion point brings together, group by group. */
function moveTogether(links: readonly Link[], flushWindow: FlushWindow): Map<ElementReference, FilterOutcome> {
  const moves = links
    .map((file) => ({ file, ...placementOf(file) }))
    .filter(({ mode, point }) => mode === 'All' || point !== 'FirstReference');
  const groups = [...new Set(links.map(groupOf))];
  const rank = ({ file, mode }: (typeof moves)[number]): number => (mode === 'All' ? groups.indexOf(groupOf(file)) : 0);
  return moveToInsertionPoints(
    moves.toSorted((a, b) => rank(a) - rank(b)),
    flushWindow,
  );
}

/** The page's first link to any sheet of a set loads the whole set, and later links to it are removed. */
async function useResourceSet(link: Link, { label, members }: NamedSet, page: PageContext): Promise<FilterOutcome> {
  const load = (member: string): Promise<Stylesheet> =>
    page.resources.stylesheet(longUrl(member, page.url.origin), link.asset.payload).catch((error) => {
      throw new Skip(`${label} is not used, because of ${member}: ${reasonOf(error)}`);
    });
  const sheets = await page.wait(Promise.all(members.map(load)));
  const obstacle = whyNotCombinable(sheets, page.bundleFolder);
  if (obstacle) return skipped(`${label} is not used, because of ${obstacle}`);

  if (page.once(`styles ${mediaOf(link)} ${members}`)) link.pointAtBundle(page.combineStylesheets(sheets));
  else link.replaceElement('');
  return applied(`taken from ${label}`);
}

export const combineCss: Filter = {
  name: 'combine_css',
  summary: 'Joins neighbouring stylesheets into one file.',
  risk: 'A script can no longer find one of them by its URL, and pages with different sets do not share a cached file.',
  levels: ['core'],
  changesElements: true,
  example: {
    before: '<link rel="stylesheet" href="a.css"><link rel="stylesheet" href="b.css">',
    after: '<link rel="stylesheet" href="/wax.axd/cache/NAME.css?wax-srv=HASH">',
  },
  needsWholePage: combinesAcrossPage((features) => [placementIn(features)]),

  async arrange(flushWindow, page) {
    const isWhole = page.once('combine_css') && flushWindow.isLast;
    const links = flushWindow
      .elements('link')
      .flatMap(({ references }) => references as Link[])
      .filter((link) => link.allows(combineCss) && !whyLinkNotCombinable(link, page));
    for (const [link, outcome] of moveTogether(isWhole ? links : [], flushWindow))
      await link.runFilters([combineCss], () => outcome);
    for (const link of links) {
      const set = findResourceSet(link.url, 'StyleSheetSet', page.resources);
      if (set) await link.runFilters([combineCss], () => useResourceSet(link, set, page));
    }
    return undefined;
  },

  stylesheetRun(links, page) {
    const outcomes = new Map<Link, FilterOutcome>();
    const groups: Link[][] = [[]];
    for (const link of links) {
      const obstacle = whyLinkNotCombinable(link, page);
      outcomes.set(link, skipped(obstacle ?? 'it cannot be joined to its neighbours'));
      if (obstacle) groups.push([]);
      else if (fitsAfter(groups.at(-1) ?? [], link, page)) groups.at(-1)?.push(link);
      else groups.push([link]);
    }

    for (const group of groups) {
      const [first, ...rest] = group;
      if (!first || rest.length === 0) continue;
      first.pointAtBundle(page.combineStylesheets(group.map((link) => link.asset)));
      for (const link of rest) link.replaceElement('');
      for (const link of group) outcomes.set(link, applied(`joined with ${rest.length} more into a bundle`));
    }
    return links.map((link) => outcomes.get(link));
  },
};
