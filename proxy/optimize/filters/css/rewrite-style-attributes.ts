import type { Element, Filter, FilterOutcome, FlushWindow, PageContext } from '../../api/index.ts';
import { applied, optsOut, runStep, skipped } from '../../api/index.ts';

/** Each needs its own codec jobs. The images of the remaining attributes are optimized in place when requested. */
const MAX_WITH_URL = 200;
const HAS_URL = /url\(|image-set\(/;
const ONE_RULE = /^\*\s*\{([^{}]*)\}$/;

function whyAttributeStays(element: Element): string | undefined {
  if (!element.scope.policy.allowsInline('attribute')) return "the page's policy forbids a new style attribute";
  if (optsOut(element)) return 'an element opts out with data-pagespeed-no-transform';
  return /[{}]/.test(element.keyword('style') ?? '')
    ? 'a style attribute holds a brace, as a template does'
    : undefined;
}

function withStyle(flushWindow: FlushWindow): Element[] {
  return flushWindow.elements().filter((element) => element.keyword('style'));
}

/** Sets each element's new value. The record gets each distinct outcome once. */
async function rewriteEach(
  elements: readonly Element[],
  filter: Filter,
  page: PageContext,
  rewrite: (value: string, element: Element) => Promise<string>,
): Promise<undefined> {
  const step = async (element: Element): Promise<FilterOutcome> => {
    const obstacle = whyAttributeStays(element);
    if (obstacle) return skipped(obstacle);
    const before = element.current('style') ?? '';
    const after = await rewrite(before, element);
    if (after === before) return;
    element.set('style', after);
    return applied('rewrote style attributes');
  };
  const notes = await Promise.all(elements.map((element) => runStep(filter.name, () => step(element))));
  for (const note of notes.flat()) page.note(page.url, 'page', note);
}

/** The stylesheet filters work on rules, so the declarations are wrapped in one. */
function rewriteUrls(flushWindow: FlushWindow, filter: Filter, page: PageContext): Promise<undefined> {
  const elements = withStyle(flushWindow).filter((element) => HAS_URL.test(element.keyword('style') ?? ''));
  return rewriteEach(elements.slice(0, MAX_WITH_URL), filter, page, async (value, element) => {
    const rule = await page.optimizeStyle(`*{${value}}`, element);
    return ONE_RULE.exec(rule)?.[1] ?? value;
  });
}

export const rewriteStyleAttributesWithUrl: Filter = {
  name: 'rewrite_style_attributes_with_url',
  summary: 'Takes style attributes that name an image through the filters for stylesheets.',
  risk: "A script that reads the attribute's text sees a change.",
  levels: ['core'],
  exposes: ['styleAttribute'],
  example: {
    before: '<p style="background: url(a.png)">',
    after: '<p style="background:url(&#34;a.png?wax-srv=HASH&#34;)">',
  },

  afterLoad: (flushWindow, page) => rewriteUrls(flushWindow, rewriteStyleAttributesWithUrl, page),
};

export const rewriteStyleAttributes: Filter = {
  name: 'rewrite_style_attributes',
  summary: 'Drops whitespace and comments from every style attribute, and rewrites the URLs in them.',
  risk: "A script that reads the attribute's text sees a change.",
  levels: [],
  exposes: ['styleAttribute'],
  example: { before: '<p style="color: teal; margin: 0;">', after: '<p style="color:teal;margin:0">' },

  async afterLoad(flushWindow, page) {
    if (!page.filterConfig.filters.includes(rewriteStyleAttributesWithUrl.name)) {
      await rewriteUrls(flushWindow, rewriteStyleAttributes, page);
    }
    // Every callback below adds its value before the first of them awaits, so one codec job covers the whole window.
    const values = new Set<string>();
    const minified = Promise.resolve().then(async () => {
      if (values.size === 0) return new Map<string, string>();
      const codecs = page.resources.codecsFor({ isPrivate: true });
      return new Map((await page.wait(codecs.run('minifyDeclarations', JSON.stringify([...values])))).meta);
    });
    return rewriteEach(withStyle(flushWindow), rewriteStyleAttributes, page, async (value) => {
      values.add(value);
      return (await minified).get(value) ?? value;
    });
  },
};
