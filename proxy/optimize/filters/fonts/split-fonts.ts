import type { SourceResource } from '../../../cache/fetch/resource-fetcher.ts';
import type { Filter, PageContext } from '../../api/filter.ts';
import type { FontSplitOptions, FontSplitPlan } from '../../codecs/fonts/split-plan.ts';
import {
  ALL_CODE_POINTS,
  formatUnicodeRanges,
  intersectRanges,
  parseUnicodeRanges,
  type UnicodeRanges,
} from '../../codecs/fonts/unicode-ranges.ts';
import type { ResourceContext } from '../../engine/resources/resource-context.ts';
import type { FlushWindow } from '../../html/flush-window.ts';
import type { Stylesheet } from '../../resources/assets.ts';
import { declaredValue, withDeclarations } from '../../resources/css-rule-edits.ts';
import { type FilterOutcome, Skip, skipped } from '../../resources/outcome.ts';
import type { ElementReference } from '../../resources/reference.ts';
import { versionIfChanged } from '../minifying.ts';
import { type FontFace, rewriteFaces } from './font-face.ts';
import { fontFingerprint, loadReplaceableFont, packFont, woff2Source } from './font-file.ts';
import { whyFontsStayWhole } from './scripted-text.ts';

const BY_SCRIPT = 'split_text_fonts';

async function planSubsets(
  resources: ResourceContext,
  url: URL,
  name: string,
): Promise<FontSplitPlan & { font: SourceResource }> {
  const font = await loadReplaceableFont(resources, url, name);
  const options: FontSplitOptions = { byScript: name === BY_SCRIPT };
  const { meta } = await resources.codecsFor(font).run('planFontCuts', font.body, options);
  return { ...meta, font };
}

async function splitFace(face: FontFace, resources: ResourceContext, name: string): Promise<string> {
  const { block, sources, chosen, url } = face;
  if (face.prefersLocal) throw new Skip('an installed font comes first, which a cut may not suit');
  const { font, pieces: subsets, whole } = await planSubsets(resources, url, name);
  const stated = declaredValue(block, 'unicode-range');
  const declaredRanges = stated === undefined ? ALL_CODE_POINTS : parseUnicodeRanges(stated);

  const rule = (ranges: UnicodeRanges, src: readonly (string | undefined)[]): string => {
    const shared = intersectRanges(ranges, declaredRanges);
    return shared.length > 0
      ? withDeclarations(block, { src: src.join(','), 'unicode-range': formatUnicodeRanges(shared) })
      : '';
  };
  // All subsets have the same spec and differ only in their hash, so their URLs compress to a few bytes each.
  const sourceOf = (subset: UnicodeRanges): string =>
    woff2Source(resources, { by: name, spec: null, fingerprint: fontFingerprint(font, subset), at: url });
  // Browsers try the last rule first.
  return rule(whole, sources) + subsets.map((subset) => rule(subset, [sourceOf(subset), sources[chosen]])).join('');
}

/** Reloads the page's stylesheets with their fonts split, now that the page's scripts are known. */
async function allowSubsets(flushWindow: FlushWindow, page: PageContext, name: string): Promise<FilterOutcome> {
  const links = flushWindow
    .elements('link')
    .flatMap(({ references }) => references)
    .filter(
      (link): link is ElementReference<Stylesheet> => link.isLoaded && !link.isInlined && link.asset.kind === 'style',
    );
  const withFonts = links.map(({ asset }) => asset).filter(({ css }) => css.urls.some((url) => url.inFontFace));
  const obstacle = await whyFontsStayWhole(flushWindow, withFonts, page);
  if (obstacle) return skipped(obstacle);
  if (withFonts.length === 0) return undefined;

  // All links are reloaded, since a bundle builds each member with the payload of the first.
  const reload = async (link: ElementReference<Stylesheet>) => {
    const sheet = await page.resources.stylesheet(link.url, { ...link.asset.payload, fontsMaySplit: true });
    return { link, sheet };
  };
  const reloaded = await page.wait(Promise.all(links.map(reload)));
  const isSplit = reloaded.some(({ link, sheet }) => sheet.hash !== link.asset.hash);
  for (const { link, sheet } of reloaded) {
    if (isSplit) await link.load(async () => sheet);
    else link.notes.push(...sheet.notes.filter(({ filter }) => filter === name));
  }
  return undefined;
}

function splittingFilter(name: string): Omit<Filter, 'summary' | 'risk' | 'levels'> {
  const isSuperseded = (filters: readonly string[]): boolean => name !== BY_SCRIPT && filters.includes(BY_SCRIPT);
  return {
    name,
    readsAhead: true,
    arrange: (flushWindow, page) =>
      isSuperseded(page.filterConfig.filters) ? undefined : allowSubsets(flushWindow, page, name),

    cssText(draft) {
      if (!draft.resources.payload.fontsMaySplit || isSuperseded(draft.filterConfig.filters)) return undefined;
      return rewriteFaces(draft, 'split', (face) => splitFace(face, draft.resources, name));
    },

    stylesheetLink: versionIfChanged,

    async make(_spec, resources, { url, hash }) {
      const { font, pieces: subsets } = await planSubsets(resources, url, name);
      const subset = subsets.find((ranges) => resources.engine.versions.hashOf(fontFingerprint(font, ranges)) === hash);
      // The origin's file is then served. It has every character that the old stylesheet can ask for.
      if (!subset) throw new Skip('the font has changed');
      return packFont(resources, font, subset);
    },
  };
}

export const splitFonts: Filter = {
  ...splittingFilter('split_fonts'),
  summary: 'Cuts fonts, above all those of icons, into pieces by `unicode-range` where no shaping crosses the cut.',
  risk: 'A script that Wax cannot read may draw an icon on a canvas before its piece has arrived.',
  levels: ['max'],
  example: {
    before: '@font-face{font-family:Icons;src:url(icons.woff2)}',
    after:
      '@font-face{font-family:Icons;src:url("/icons.woff2?wax-srv=HASH") format("woff2"),url(icons.woff2);unicode-range:U+e000-f02a}\n…',
  },
};

export const splitTextFonts: Filter = {
  ...splittingFilter(BY_SCRIPT),
  summary: 'Does what `split_fonts` does, and also cuts kerned fonts into Western Latin, Greek, Cyrillic and so on.',
  risk: 'Two letters in different pieces, such as T and ě, lose their kerning, which can move a line break.',
  levels: [],
  example: {
    before: '@font-face{font-family:Text;src:url(text.woff2)}',
    after:
      '@font-face{font-family:Text;src:url("/text.woff2?wax-srv=HASH") format("woff2"),url(text.woff2);unicode-range:U+370-3ff,U+1f00-1fff}\n…',
  },
};
