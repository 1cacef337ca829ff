import type { Filter } from '../../api/index.ts';
import { applied } from '../../api/index.ts';

export const fallbackRewriteCssUrls: Filter = {
  name: 'fallback_rewrite_css_urls',
  summary: 'Lets the other filters rewrite the URLs in a stylesheet that has a syntax error. The rest of it stays.',
  risk: 'Wax may fetch an image for a rule that browsers drop.',
  levels: ['core'],
  exposes: [],
  example: {
    before: 'h1 { background: url(a.png) } }',
    after: 'h1 { background: url("a.png?wax-srv=HASH") } }',
  },

  cssRules(draft) {
    const opened = draft.content.withRewritableUrls();
    if (opened.urls.length === draft.content.urls.length) return;
    draft.content = opened;
    return applied('its URLs can be rewritten in spite of its syntax error');
  },
};
