import type {
  ElementReference,
  Filter,
  FilterOutcome,
  FlushWindow,
  FontSplitOptions,
  FontSplitPlan,
  PageContext,
  ResourceContext,
  SourceResource,
  Stylesheet,
  UnicodeRanges,
} from '../../api/index.ts';
import {
  ALL_CODE_POINTS,
  declaredValue,
  formatUnicodeRanges,
  intersectRanges,
  parseUnicodeRanges,
  Skip,
  skipped,
  withDeclarations,
} from '../../api/index.ts';

import { type FontFace, rewriteFaces } from './font-face.ts';
import { fontFingerprint, loadReplaceableFont, packFont, woff2Source } from './font-file.ts';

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

/** A script may pass a font's name to a library that Wax cannot read, and a canvas does not wait for a subset. */
async function findScriptedFamily(sheets: readonly Stylesheet[], page: PageContext): Promise<string | undefined> {
  const scripts = page.flushWindow.allElements('script').map((script) => page.summaryOf(script)?.words ?? []);
  if (scripts.flat().length === 0) return undefined;
  const faces = sheets.map((sheet) => page.resources.codecsFor(sheet).run('findBlocks', sheet.body, 'fontFaces'));
  return (await page.wait(Promise.all(faces)))
    .flatMap(({ meta }) => meta.map((face) => declaredValue(face, 'font-family')?.replace(/["']/g, '') ?? ''))
    .find((family) => scripts.some((words) => family.split(' ').every((word) => words.includes(word))));
}

/** Reloads the page's stylesheets with their fonts split. */
async function allowSubsets(flushWindow: FlushWindow, page: PageContext, name: string): Promise<FilterOutcome> {
  const links = flushWindow
    .elements('link')
    .flatMap(({ references }) => references)
    .filter(
      (link): link is ElementReference<Stylesheet> => link.isLoaded && !link.isInlined && link.asset.kind === 'style',
    );
  const withFonts = links.map(({ asset }) => asset).filter(({ css }) => css.urls.some((url) => url.inFontFace));
  if (withFonts.length === 0) return undefined;
  const family = await findScriptedFamily(withFonts, page);
  if (family) return skipped(`a script names the font ${family}, and may draw with it`);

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
    exposes: ['fontTiming', 'cssUrl', 'styleUrl'],
    loads: ['style'],
    buffering: 'readAhead',
    afterLoad: (flushWindow, page) =>
      isSuperseded(page.filterConfig.filters) ? undefined : allowSubsets(flushWindow, page, name),

    cssText(draft) {
      if (!draft.resources.payload.fontsMaySplit || isSuperseded(draft.filterConfig.filters)) return undefined;
      return rewriteFaces(draft, 'split', (face) => splitFace(face, draft.resources, name));
    },

    async generate(_spec, resources, { url, hash }) {
      const { font, pieces: subsets } = await planSubsets(resources, url, name);
      const subset = subsets.find((ranges) => resources.urls.hashOf(fontFingerprint(font, ranges)) === hash);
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
      '@font-face{font-family:Icons;src:url("/icons.woff2?wax-srv=HASH") format("woff2"),url(icons.woff2);unicode-range:…}\n…',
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
      '…@font-face{font-family:Text;src:url("/text.woff2?wax-srv=HASH") format("woff2"),url(text.woff2);unicode-range:U+370-3ff,U+1f00-1fff}\n…',
  },
};
