import type { Filter } from '../../api/index.ts';
import { applied, resolveReference } from '../../api/index.ts';
import { blockingResources, isBlockingStylesheet, preloadHeader } from './render-blocking.ts';

const MAX_IMPORTS = 10;

export const hintPreloadSubresources: Filter = {
  name: 'hint_preload_subresources',
  summary: "Names the head's blocking styles, their imports and its blocking scripts in `Link` headers.",
  risk: 'The headers grow. A CDN may turn them into hints of its own.',
  levels: [],
  exposes: [],
  loads: ['style', 'script'],
  example: {
    before: '<script src="a.js"></script>',
    after: 'Link: </a.js>; rel=preload; as=script',
  },

  finish(flushWindow, page) {
    const { headers } = page;
    if (!headers) return;
    const imports = flushWindow
      .elements('link')
      .filter(isBlockingStylesheet)
      .flatMap((link) => {
        const rules = page.sheetOf(link)?.css.imports ?? [];
        return rules
          .filter(({ conditions }) => !conditions.media && !conditions.supports)
          .flatMap(({ written, base }) => resolveReference(written, base) ?? [])
          .filter((url) => link.scope.policy.allowsUrl('style', url));
      });
    const files = [
      ...blockingResources(flushWindow, page),
      ...imports.slice(0, MAX_IMPORTS).map((url) => ({ url, as: 'style' as const })),
    ];
    const hints = new Set(files.map((file) => preloadHeader(file, page)));
    const added = [...hints]
      .filter((hint) => !headers.get('link')?.includes(hint.slice(0, hint.indexOf('>') + 1)))
      .filter((hint) => page.addLinkHeader(hint));
    return added.length > 0 ? applied(`named ${added.length} of its files in Link headers`) : undefined;
  },
};
