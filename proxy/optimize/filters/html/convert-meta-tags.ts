import { encodingForLabel } from '../../../base/encodings.ts';
import { mediaTypeOf } from '../../../base/http/media-type.ts';
import type { Filter } from '../../api/index.ts';
import { applied, charsetOf } from '../../api/index.ts';

/** In a `<meta>`, these labels mean a different encoding than in a header. */
const DIFFERS_IN_META = /^(?:utf-16|x-user-defined)/;

export const convertMetaTags: Filter = {
  name: 'convert_meta_tags',
  summary: 'Copies the encoding that a `<meta>` names into the `Content-Type` header, where that has none.',
  risk: 'None. No other `http-equiv` is copied, since most mean more in a header.',
  levels: ['testing'],
  exposes: [],
  isNotForSpeed: true,
  example: { before: '<meta charset="utf-8">', after: 'Content-Type: text/html; charset=utf-8' },

  tags: ['meta'],
  element(meta, page) {
    const { headers } = page;
    if (meta.place.section !== 'head' || !headers || mediaTypeOf(headers).charset) return;
    const name = encodingForLabel(charsetOf(meta));
    if (!name || !page.once('charset') || DIFFERS_IN_META.test(name)) return;
    headers.set('Content-Type', `text/html; charset=${name}`);
    return applied(`the header now names the encoding ${name}`);
  },
};
