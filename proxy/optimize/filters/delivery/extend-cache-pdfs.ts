import { mediaTypeOf } from '../../../base/http/media-type.ts';
import type { Filter } from '../../api/index.ts';
import { applied, optsOut, resolveReference, runStep, skipped, unchangedAsset } from '../../api/index.ts';
import { CACHE_EXTENDED, whyNotExtended } from './extend-cache.ts';

const ATTRIBUTES = new Map([
  ['a', 'href'],
  ['area', 'href'],
  ['embed', 'src'],
  ['iframe', 'src'],
  ['object', 'data'],
]);

export const extendCachePdfs: Filter = {
  name: 'extend_cache_pdfs',
  summary: 'Gives linked and embedded PDFs a URL that changes with their content, and a lifetime of a year.',
  risk: 'Wax downloads each PDF that a page links to. Visitors copy the versioned URL, and `a[href$=".pdf"]` no longer matches.',
  levels: [],
  exposes: ['markup'],
  example: { before: '<a href="manual.pdf#page=2">', after: '<a href="manual.pdf?wax-srv=HASH#page=2">' },

  tags: [...ATTRIBUTES.keys()],
  async element(element, page) {
    const attribute = ATTRIBUTES.get(element.name);
    if (!attribute || !element.keyword(attribute)?.includes('.pdf') || optsOut(element)) return undefined;
    const written = element.attribute(attribute) ?? '';
    const url = resolveReference(written, element.scope.base);
    if (!url || !/\.pdf$/i.test(url.pathname)) return undefined;

    const { urls } = page.resources;
    const notes = await runStep(this.name, async () => {
      const file = unchangedAsset(urls, await page.wait(page.resources.original(url, 'other')), {});
      if (mediaTypeOf(file.source.headers).essence !== 'application/pdf') return skipped('it is not a PDF');
      const obstacle = file.filterConfig.filters.includes(this.name)
        ? whyNotExtended(file)
        : 'its rule turns the filter off';
      if (obstacle) return skipped(obstacle);
      element.set(attribute, urls.urlFor(file, written));
      return applied(CACHE_EXTENDED);
    });
    for (const note of notes) page.note(url, 'other', note);
    return undefined;
  },
};
