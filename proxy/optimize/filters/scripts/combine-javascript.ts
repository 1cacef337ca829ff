import type { ElementReference, Filter, FilterOutcome, PageContext, Script } from '../../api/index.ts';
import { applied, reasonOf, shortUrl, skipped } from '../../api/index.ts';
import { combinesAcrossPage, moveToInsertionPoints } from '../combining/insertion.ts';
import { findResourceSet, type NamedSet } from '../combining/members.ts';
import {
  type BundleMembers,
  buildScriptBundle,
  bundleFingerprint,
  loadMembers,
  MEMBER_ATTRIBUTE,
  runMemberCode,
} from './bundle.ts';
import {
  groupIntoBundles,
  isLarge,
  type ScriptReference,
  scriptPlacementIn,
  scriptPlacementOf,
  totalBytes,
} from './grouping.ts';
import { inlineJavascript, isSmall } from './inline-javascript.ts';
import { inlineCode, whyScriptStaysExternal, whyUrlMatters } from './script-element.ts';

/** Up to this size, inlining small scripts costs less than the round trip for their bundle. */
const BETTER_INLINE_BYTES = 14_000;

function note(tag: ElementReference, outcome: FilterOutcome): void {
  if (outcome) tag.notes.push({ filter: combineJavascript.name, ...outcome });
}

function whyNotCombinable(tag: ScriptReference, page: PageContext): string | undefined {
  const { element, asset } = tag;
  const { policy } = element.scope;
  if (scriptPlacementOf(tag).mode === 'None') return `the scripts of the ${element.place.section} are combined by None`;
  if (policy.requiresTrustedTypes) return "the page's policy requires Trusted Types";
  if (!policy.allowsUrl('script', page.bundleFolder, element.attribute('nonce'))) {
    return "the page's policy does not allow a bundle's URL";
  }
  return (
    whyScriptStaysExternal(element) ??
    whyUrlMatters(asset.summary) ??
    page.whyNotInline('script', runMemberCode([], 0), element)
  );
}

function whyNoBundle(group: readonly ScriptReference[], { options }: PageContext): string | undefined {
  if (group.some((tag) => isLarge(tag, options))) return 'it is larger than half of maxCombinedJsBytes';
  if (group.length === 1) return 'it has no neighbour that it can be joined to within maxCombinedJsBytes';
  const mayInline = group.every((tag) => tag.allows(inlineJavascript) && isSmall(tag.asset));
  return mayInline && totalBytes(group) <= BETTER_INLINE_BYTES ? 'it is quicker in the page' : undefined;
}

/** Makes an element run its script from a bundle. The element that is given `scripts` loads the bundle. */
function runFromBundle(
  tag: ScriptReference,
  index: number,
  members: BundleMembers,
  page: PageContext,
  scripts?: (Script | undefined)[],
): void {
  if (!scripts) {
    inlineCode(tag, runMemberCode(members, index));
    return;
  }
  const output = { by: combineJavascript.name, spec: members, fingerprint: bundleFingerprint(scripts), at: 'js' };
  tag.pointAtBundle(page.publish(output, 'script'));
  if (index > 0) tag.element.set(MEMBER_ATTRIBUTE, String(index));
}

function combine(group: readonly ScriptReference[], page: PageContext): FilterOutcome {
  const obstacle = whyNoBundle(group, page);
  if (obstacle) return skipped(obstacle);
  const members = group.map(({ url }) => shortUrl(url, page.url.origin));
  const scripts = group.map(({ asset }) => asset);
  for (const [index, tag] of group.entries())
    runFromBundle(tag, index, members, page, index === 0 ? scripts : undefined);
  return applied(`joined with ${group.length - 1} more into a bundle`);
}

/** The bundle contains the whole set, and the page runs only the members that it refers to. */
async function useResourceSet(
  tag: ScriptReference,
  { label, members }: NamedSet,
  page: PageContext,
): Promise<FilterOutcome> {
  const scripts = await page.wait(loadMembers(members, page.resources));
  const index = members.indexOf(shortUrl(tag.url, page.url.origin));
  runFromBundle(tag, index, members, page, page.once(`scripts ${members}`) ? scripts : undefined);
  return applied(`taken from ${label}`);
}

export const combineJavascript: Filter = {
  name: 'combine_javascript',
  summary: 'Loads neighbouring scripts as one file. Each still runs in its place, as a script of its own.',
  risk: 'A script can no longer find one of them by its URL, and pages with different sets do not share a cached file.',
  levels: ['core'],
  exposes: ['scriptElement', 'scriptUrl'],
  example: {
    before: '<script src="a.js"></script><script src="b.js"></script>',
    after: '<script src="/wax.axd/cache/NAME.js?wax-srv=HASH"></script><script>wax$NAME(1)</script>',
  },
  loads: ['script'],
  buffering: combinesAcrossPage((features) => [
    scriptPlacementIn(features, 'head'),
    scriptPlacementIn(features, 'body'),
  ]),

  async afterLoad(flushWindow, page) {
    const isWhole = flushWindow.isWholePage;
    const offered = flushWindow.elements('script').flatMap(({ references }) => references as ScriptReference[]);
    const tags = offered.filter((tag) => {
      if (!tag.allows(combineJavascript)) return false;
      const obstacle = whyNotCombinable(tag, page);
      if (obstacle) note(tag, skipped(obstacle));
      return !obstacle;
    });
    const sets = new Map(tags.map((tag) => [tag, findResourceSet(tag.url, 'ScriptSet', page.resources)]));
    const notInSets = tags.filter((tag) => !sets.get(tag));
    const groups = groupIntoBundles(notInSets, flushWindow, page.options);

    const moves = tags
      .map((file) => ({ file, ...scriptPlacementOf(file) }))
      .filter(({ point }) => point !== 'FirstReference');
    for (const [tag, outcome] of moveToInsertionPoints(isWhole ? moves : [], flushWindow)) note(tag, outcome);

    // A bundle must be loaded by the first of its elements in the current document order.
    const positions = new Map(flushWindow.allElements('script').map((element, index) => [element, index]));
    const inOrder = (some: readonly ScriptReference[]): ScriptReference[] =>
      some.toSorted((a, b) => (positions.get(a.element) ?? 0) - (positions.get(b.element) ?? 0));
    for (const group of groups) {
      const outcome = combine(inOrder(group), page);
      for (const tag of group) note(tag, outcome);
    }
    for (const tag of inOrder(tags)) {
      const set = sets.get(tag);
      if (set) note(tag, await useResourceSet(tag, set, page).catch((error) => skipped(reasonOf(error))));
    }
    return undefined;
  },

  generate: buildScriptBundle,
};
