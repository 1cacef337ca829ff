// A tagged template for Wax's own HTML pages. It escapes every value, except HTML that the template itself produced.
import { escapeHtml } from './notice-page.ts';

export class SafeHtml {
  readonly source: string;

  constructor(source: string) {
    this.source = source;
  }
}

/** `false` and `undefined` render as nothing, so that a fragment can be omitted with `&&`. */
export type HtmlTemplateValue = SafeHtml | string | number | false | undefined | readonly HtmlTemplateValue[];

function renderValue(value: HtmlTemplateValue): string {
  if (value instanceof SafeHtml) return value.source;
  if (typeof value === 'object') return value.map(renderValue).join('');
  return value === false || value === undefined ? '' : escapeHtml(String(value));
}

/** Attribute values in the template must be quoted. */
export function html(strings: TemplateStringsArray, ...values: HtmlTemplateValue[]): SafeHtml {
  return new SafeHtml(strings.map((part, index) => part.replace(/\n\s+/g, '\n') + renderValue(values[index])).join(''));
}
