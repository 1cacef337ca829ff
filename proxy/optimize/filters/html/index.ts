import type { FilterFamily } from '../../api/index.ts';
import { addHead } from './add-head.ts';
import { collapseWhitespace } from './collapse-whitespace.ts';
import { combineHeads } from './combine-heads.ts';
import { convertMetaTags } from './convert-meta-tags.ts';
import { debug } from './debug.ts';
import { deterministicJs } from './deterministic-js.ts';
import { elideAttributes } from './elide-attributes.ts';
import { pedantic } from './pedantic.ts';
import { removeComments } from './remove-comments.ts';
import { removeQuotes } from './remove-quotes.ts';
import { stripScripts } from './strip-scripts.ts';
import { trimUrls } from './trim-urls.ts';

export const HTML: FilterFamily = {
  filters: [
    addHead,
    combineHeads,
    convertMetaTags,
    stripScripts,
    deterministicJs,
    trimUrls,
    pedantic,
    elideAttributes,
    removeComments,
    collapseWhitespace,
    removeQuotes,
    debug,
  ],
  compounds: { left_trim_urls: ['trim_urls'] },
};
