import { expect, test } from 'vitest';
import { minifySvgFile } from '../../../../proxy/optimize/codecs/svg-minify.ts';
import { html, urlsIn } from '../../../support/content.ts';
import { visitWithFilters } from '../../../support/filters.ts';
import { startWax } from '../../../support/wax.ts';

const svg = (content, attributes = '') => `<svg xmlns="http://www.w3.org/2000/svg"${attributes}>${content}</svg>`;
const minified = (text) => minifySvgFile(Buffer.from(text)).toString();
const INKSCAPE = ' xmlns:inkscape="http://www.inkscape.org/namespaces/inkscape"';

test.each([
  [`<?xml version="1.0" encoding="iso-8859-1"?>\n<!DOCTYPE svg>\n${svg('\n <!-- a -->\n <g>\n</g>')}`, svg('<g/>')],
  [svg('<metadata>a</metadata><inkscape:grid/><g inkscape:label="a" id="b"/>', INKSCAPE), svg('<g id="b"/>')],
  [svg('<path d=" M 0.50, 1e-3\n\n2 -3 a 1 1 0 0 0.5.5 z "/>'), svg('<path d="M0.50,1e-3 2-3a1 1 0 0 0.5.5z"/>')],
  [svg('<!--! Licence --><view id="a" viewBox="0 0 1 1"/><g id="unused" display="none"/><title>é &amp; a</title>')],
  [svg('<text xml:space="preserve"> a <tspan> b </tspan> <a>c</a></text>')],
  [svg('<style>:target{display:inline}.a{fill:red}</style>')],
])('%s', (before, after = before) => {
  expect(minified(before)).toBe(after.replace('<!--! Licence -->', '<!--! Licence-->'));
  expect(minified(minified(before))).toBe(minified(before));
});

test.each([
  ['script', svg('<script>a()</script>')],
  ['script', svg('<g onclick="a()"/>')],
  ['HTML', svg('<foreignObject/>')],
  ['styles depend', svg('<metadata/><style>g:nth-child(3){fill:red}</style>')],
  ['styles depend', svg('<style><![CDATA[path[d^="M 1"]{fill:red}]]></style>')],
  ['declarations', `<!DOCTYPE svg [<!ENTITY a "b">]>${svg('&a;')}`],
  ['well-formed', svg('<text>&nbsp;</text>')],
  ['well-formed', `\n<?xml version="1.0"?>${svg('')}`],
  ['cut off', svg('<g/>').slice(0, -6)],
  ['UTF-8', `<?xml version="1.0" encoding="iso-8859-1"?>${svg('<text>é</text>')}`],
  ['close tag', svg('<g>')],
])('an image stays: %s', (reason, text) => {
  expect(() => minified(text)).toThrow(reason);
});

test("a page's image is minified and keeps its fragment, and a script gets the origin's", async () => {
  const logo = svg('\n  <!-- Logo -->\n  <g id="mark"/>\n');
  const page = await visitWithFilters(await startWax(), 'minify_svg,extend_cache_images', {
    '/': html('', '<img src="a.svg#mark">'),
    '/a.svg': logo,
  });
  const [url] = urlsIn(page.text, page.site.url);
  expect(url).toMatch(/a\.svg\?wax-srv=.*#mark$/);
  expect((await page.fetch(url.split('#')[0], 'image')).text).toBe(svg('<g id="mark"/>'));
  expect((await page.fetch('a.svg', 'image')).text).toBe(svg('<g id="mark"/>'));
  expect((await page.fetch('a.svg', 'fetch')).text).toBe(logo);
});
