import type { FeatureSettings } from '../../../settings/adjustments.ts';
import type {
  ElementReference,
  Filter,
  FilterOutcome,
  FlushWindow,
  PageContext,
  Stylesheet,
  Token,
} from '../../api/index.ts';
import {
  applied,
  Element,
  featuresOf,
  longUrl,
  mayApplyStyles,
  reasonOf,
  Skip,
  skipped,
  whyNotCombinable,
  whyNotPlainStylesheet,
} from '../../api/index.ts';
import { adjacentRuns } from '../combining/adjacent.ts';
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
  return whyNotPlainStylesheet(element) ?? asset.css.whyNotCombinableAt(page.bundleFolder);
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

/** The links that directly follow one. A link that must stay ends the run, to keep the cascade order. */
function followersOf(first: Link, page: PageContext): Link[] {
  const isOtherLink = (token: Token): boolean =>
    token instanceof Element && token.name === 'link' && !mayApplyStyles(token);
  const links = page.flushWindow
    .elements('link')
    .flatMap(({ references }) => references as Link[])
    .filter((link) => link.allows(combineCss) && !whyLinkNotCombinable(link, page));
  const run = adjacentRuns(links, page.flushWindow, isOtherLink).find((some) => some.includes(first)) ?? [];
  return run.slice(run.indexOf(first) + 1);
}

function combineWithFollowing(first: Link, page: PageContext): FilterOutcome {
  const obstacle = whyLinkNotCombinable(first, page);
  if (obstacle) return skipped(obstacle);
  const group = [first];
  for (const link of followersOf(first, page)) {
    if (!fitsAfter(group, link, page)) break;
    group.push(link);
  }
  if (group.length === 1) return skipped('it cannot be joined to its neighbours');

  const detail = `joined with ${group.length - 1} more into a bundle`;
  first.pointAtBundle(page.combineStylesheets(group.map((link) => link.asset)));
  for (const link of group.slice(1)) {
    link.replaceElement('');
    link.notes.push({ filter: combineCss.name, outcome: 'done', detail });
  }
  return applied(detail);
}

export const combineCss: Filter = {
  name: 'combine_css',
  summary: 'Joins neighbouring stylesheets into one file.',
  risk: 'A script can no longer find one of them by its URL, and pages with different sets do not share a cached file.',
  levels: ['core'],
  exposes: ['styleElement', 'styleUrl'],
  enables: 'cssBundles',
  example: {
    before: '<link rel="stylesheet" href="a.css"><link rel="stylesheet" href="b.css">',
    after: '<link rel="stylesheet" href="/wax.axd/cache/NAME.css?wax-srv=HASH">',
  },
  loads: ['style'],
  buffering: combinesAcrossPage((features) => [placementIn(features)]),

  async afterLoad(flushWindow, page) {
    const isWhole = flushWindow.isWholePage;
    const links = flushWindow
      .elements('link')
      .flatMap(({ references }) => references as Link[])
      .filter((link) => link.allows(combineCss) && !whyLinkNotCombinable(link, page));
    for (const [link, outcome] of moveTogether(isWhole ? links : [], flushWindow))
      await link.runFilter(combineCss, () => outcome);
    for (const link of links) {
      const set = findResourceSet(link.url, 'StyleSheetSet', page.resources);
      if (set) await link.runFilter(combineCss, () => useResourceSet(link, set, page));
    }
    return undefined;
  },

  reference: combineWithFollowing,
};
