// Pages and resources for test origins to serve.
import sharp from 'sharp';

export const html = (head = '', body = '') =>
  `<!doctype html><html><head><meta charset="utf-8">${head}</head><body>${body}</body></html>`;
export const links = (...urls) => urls.map((url) => `<link rel="stylesheet" href="${url}">`).join('\n');

const lines = (line) => Array.from({ length: 200 }, (_, index) => line(index)).join('\n');
/** A stylesheet that is too large to inline, and worth minifying. */
export const bigCss = (rules = '') => `${rules}\n/* note */\n${lines((n) => `.rule-${n}  {  top : ${n}px ; }`)}\n`;
export const bigJs = (code = '') => `${code}\n// note\n${lines((n) => `window.value${n}  =  ${n} ;`)}\n`;

/** A noisy gradient, which compresses like a photo. */
export function picture(width = 240, height = 160, tint = 0) {
  const pixels = Buffer.alloc(width * height * 3);
  for (let index = 0; index < pixels.length; index++) {
    pixels[index] = ((index / 3) % width) / 3 + (index % 3) * tint + (Math.imul(index, 2654435761) >>> 28);
  }
  return sharp(pixels, { raw: { width, height, channels: 3 } });
}
export const photo = (...size) =>
  picture(...size)
    .jpeg({ quality: 98 })
    .toBuffer();

/** The absolute URLs in a page's `href` and `src` attributes. */
export function urlsIn(page, base) {
  return [...page.matchAll(/ (?:href|src)="([^"]+)"/g)].map(
    ([, url]) => new URL(url.replaceAll('&amp;', '&'), base).href,
  );
}
