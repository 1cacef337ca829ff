import type { Element, Filter, FilterOutcome, PageContext } from '../../api/index.ts';
import { applied, Css, serializeTag, skipped } from '../../api/index.ts';
import { whyInlineTextStays } from '../minifying.ts';
import { outlineBlock, readOutlinedBlock } from '../outlining.ts';
import { isStyleBlock, SCOPED_TO_PARENT } from './style-element.ts';

async function outlineStyle(style: Element, page: PageContext): Promise<FilterOutcome> {
  const { text, scope } = style;
  const nonce = style.attribute('nonce');
  const css = Css.parse(text, await page.wait(page.resources.codecsFor({ isPrivate: true }).scanCss(text)), scope.base);
  if (!scope.policy.allowsUrl('style', page.bundleFolder, nonce))
    return skipped("the page's policy does not allow its URL");
  if (css.imports.length > 0) return skipped('its imports would wait for one more round trip');
  if (SCOPED_TO_PARENT.test(text)) return skipped('it is scoped to its parent');
  const obstacle = whyInlineTextStays(style, page) ?? css.whyNotMovableTo(page.bundleFolder);
  if (obstacle) return skipped(obstacle);

  const href = await outlineBlock(css.textAt(page.bundleFolder), 'style', outlineCss, page);
  style.replaceWith(serializeTag('link', { rel: 'stylesheet', href, media: style.attribute('media'), nonce }));
  return applied('moved into a file');
}

export const outlineCss: Filter = {
  name: 'outline_css',
  summary: 'Moves large style blocks into files that browsers may keep.',
  risk: 'A first view waits for one more file, and a copy of the page that outlives the cache loses those styles.',
  levels: [],
  exposes: ['styleElement', 'styleText'],
  example: {
    before: '<style>/* 3,000 bytes or more */</style>',
    after: '<link rel="stylesheet" href="/wax.axd/cache/NAME.css?wax-srv=HASH">',
  },

  tags: ['style'],
  element(style, page) {
    const isLarge = isStyleBlock(style) && Buffer.byteLength(style.text) >= page.options.cssOutlineMinBytes;
    return isLarge ? outlineStyle(style, page) : undefined;
  },

  generate: (key: string, resources) => readOutlinedBlock('style', key, resources),
};
