import type { Filter } from '../../api/index.ts';
import { applied } from '../../api/index.ts';

/** `type="text"` on an input is kept, because stylesheets often select by it. */
const DEFAULTS: Readonly<Record<string, Readonly<Record<string, string>>>> = {
  script: { type: 'text/javascript', language: 'javascript' },
  style: { type: 'text/css', media: 'all' },
  link: { type: 'text/css', media: 'all' },
  form: { method: 'get', enctype: 'application/x-www-form-urlencoded' },
  td: { colspan: '1', rowspan: '1' },
  th: { colspan: '1', rowspan: '1' },
  col: { span: '1' },
  colgroup: { span: '1' },
  area: { shape: 'rect' },
  a: { shape: 'rect' },
  textarea: { wrap: 'soft' },
};
const BOOLEANS =
  'async autofocus autoplay checked controls defer disabled hidden ismap loop multiple muted novalidate open readonly required reversed selected'.split(
    ' ',
  );

export const elideAttributes: Filter = {
  name: 'elide_attributes',
  summary: 'Drops attributes that hold their default value, and the values of those that are only on or off.',
  risk: 'A selector or a script that tests such an attribute no longer finds it.',
  levels: [],
  exposes: ['markup'],
  shrinksPage: true,
  example: {
    before: '<form method="get"><input disabled="disabled">',
    after: '<form><input disabled>',
  },

  finish(flushWindow) {
    let count = 0;
    for (const element of flushWindow.elements()) {
      // A custom element's script defines what its attributes mean.
      if (element.name.includes('-') || (element.name === 'link' && element.keyword('rel') !== 'stylesheet')) continue;
      const defaults = Object.hasOwn(DEFAULTS, element.name) ? DEFAULTS[element.name] : undefined;
      // Without `type`, the `language` attribute would decide the script's type.
      const hasOtherLanguage = (element.keyword('language') ?? 'javascript') !== 'javascript';
      for (const name of hasOtherLanguage ? [] : element.attributeNames) {
        const value = element.keyword(name);
        const isDefault = value === defaults?.[name];
        if (!isDefault && !(value === name && BOOLEANS.includes(name))) continue;
        if (element.current(name) !== element.attribute(name)) continue;
        if (isDefault) element.set(name, undefined);
        else element.shorten(name);
        count++;
      }
    }
    return count > 0 ? applied(`shortened or dropped ${count} ${count > 1 ? 'attributes' : 'attribute'}`) : undefined;
  },
};
