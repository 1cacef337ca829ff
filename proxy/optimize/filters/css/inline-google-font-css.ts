import type { ElementReference, Filter, Stylesheet } from '../../api/index.ts';
import { skipped } from '../../api/index.ts';
import { inlineStylesheet } from './inline-css.ts';

function isFontSheet({ url }: ElementReference): boolean {
  return url.hostname === 'fonts.googleapis.com' && /^\/(?:css2?|icon)$/.test(url.pathname);
}

export const inlineGoogleFontCss: Filter = {
  name: 'inline_google_font_css',
  summary:
    'Puts the stylesheet of Google Fonts into the page. `domain` has to authorize `https://fonts.googleapis.com`.',
  risk: "The page then suits the visitor's kind of browser alone, and Google sees Wax ask in place of the visitor.",
  levels: [],
  exposes: ['styleElement', 'styleUrl'],
  example: {
    before: '<link rel="stylesheet" href="https://fonts.googleapis.com/css?family=Lora">',
    after: '<style>@font-face{font-family:Lora;src:url(https://fonts.gstatic.com/…)}</style>',
  },
  loads: ['style'],

  async afterLoad(flushWindow, page) {
    const links = flushWindow
      .elements('link')
      .flatMap(({ references }) => references as ElementReference<Stylesheet>[]);
    for (const link of links.filter(isFontSheet)) {
      await link.runFilter(inlineGoogleFontCss, () =>
        link.asset.body.length > link.asset.filterConfig.options.googleFontCssInlineMaxBytes
          ? skipped('it is larger than googleFontCssInlineMaxBytes')
          : inlineStylesheet(link, page),
      );
    }
    return undefined;
  },
};
