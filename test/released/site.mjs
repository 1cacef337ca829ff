// The site that the samples were written for. Its origin is mapped to a loopback server, so that it needs no fixed port.

export const SITE = 'http://shop.test';

const rules = Array.from({ length: 120 }, (_, index) => `.rule-${index}  {  top : ${index}px ; }`).join('\n');
const page = (text) => `<!doctype html><html><head><meta charset="utf-8"><title>Shop</title>
<link rel="stylesheet" href="/a.css"></head><body><h1>${text}</h1><p id="who">nobody</p></body></html>`;

/** Every body names the `edition`, which shows whether a response came from the cache. */
export function serveSite(edition) {
  return ({ url }, response) => {
    const isSheet = url.startsWith('/a.css');
    const headers = isSheet
      ? { 'content-type': 'text/css', 'cache-control': 'public, max-age=600' }
      : { 'content-type': 'text/html', 'cache-control': 'no-cache' };
    response.writeHead(200, headers).end(isSheet ? `.${edition} { top : 0 }\n${rules}` : page(edition));
  };
}
