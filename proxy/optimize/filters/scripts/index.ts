import type { FilterFamily } from '../../api/index.ts';
import { combineJavascript } from './combine-javascript.ts';
import { deferJavascript } from './defer-javascript.ts';
import { includeJsSourceMaps } from './include-js-source-maps.ts';
import { inlineJavascript } from './inline-javascript.ts';
import { mangleJavascript } from './mangle-javascript.ts';
import { outlineJavascript } from './outline-javascript.ts';
import { rewriteJavascriptExternal, rewriteJavascriptInline } from './rewrite-javascript.ts';

export const SCRIPTS: FilterFamily = {
  filters: [
    combineJavascript,
    inlineJavascript,
    mangleJavascript,
    rewriteJavascriptExternal,
    rewriteJavascriptInline,
    includeJsSourceMaps,
    outlineJavascript,
    deferJavascript,
  ],
  compounds: {
    rewrite_javascript: ['rewrite_javascript_external', 'rewrite_javascript_inline'],
  },
};
