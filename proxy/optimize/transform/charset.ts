import { encodingForLabel, encodingOfBom } from '../../base/encodings.ts';
import type { MediaType } from '../../base/http/media-type.ts';

const COMMENT = /<!--.*?(?:-->|$)/gs;
const META_CHARSET = /<meta\s[^>]{0,400}?\bcharset\s*=\s*["']?\s*([\w.:-]+)/i;
const CHARSET_RULE = /^@charset "([^"]{0,40})";/;
const XML_DECLARATION = /^<\?xml[^>]{0,200}?\sencoding\s*=\s*["']([\w.:-]+)/;
/** The standard only requires the first kilobyte, but browsers honour a `<meta>` anywhere in the head. */
const SEARCHED_BYTES = 64 * 1024;

function labelIn(start: string, essence: string): string | undefined {
  if (essence === 'text/css') return CHARSET_RULE.exec(start)?.[1];
  if (essence === 'text/html') return META_CHARSET.exec(start.replace(COMMENT, ''))?.[1];
  if (essence.endsWith('xml')) return XML_DECLARATION.exec(start)?.[1] ?? 'utf-8';
  return essence.endsWith('json') ? 'utf-8' : undefined;
}

/** The encoding that content declares: by a byte-order mark, in its header, or in its own text. */
export function declaredEncoding(body: Buffer, { essence, charset }: MediaType): string | undefined {
  const inText = (): string | undefined => labelIn(body.toString('latin1', 0, SEARCHED_BYTES), essence);
  // A label that is readable as ASCII and names UTF-16 means UTF-8.
  return encodingOfBom(body) ?? encodingForLabel(charset) ?? encodingForLabel(inText())?.replace(/^utf-16.e$/, 'utf-8');
}
