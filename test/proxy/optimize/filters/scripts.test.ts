import { SourceMap } from 'node:module';
import { beforeAll, describe, expect, test } from 'vitest';
import { bigJs, html, urlsIn } from '../../../support/content.ts';
import { expectRewrite, visitWithFilters } from '../../../support/filters.ts';
import { startWax } from '../../../support/wax.ts';

let wax;
beforeAll(async () => {
  wax = await startWax();
});

const TAG = '<script src="a.js"></script>';
const CODE = 'function total(price) {\n  // With tax.\n  return price * rate;\n}\n';
const expectKept = (filters, page) => expectRewrite(wax, filters, page, page);
const withPolicy = (policy, head) => html(`<meta http-equiv="content-security-policy" content="${policy}">${head}`);

async function served(filters, code = CODE) {
  const view = await visitWithFilters(wax, filters, { '/': html(TAG), '/a.js': code });
  return { ...view, code: (await view.fetch(urlsIn(view.text, view.site.url)[0], 'script')).text };
}

describe('mangle_javascript', () => {
  test('shortens local names and keeps global ones, once', async () => {
    const { code } = await served('mangle_javascript');
    expect(code).toMatch(/^function total\((\w)\)\{return \1\*rate\}$/);
    expect((await served('mangle_javascript', code)).code).toBe(code);
  });

  test('keeps a name that eval may read', async () => {
    const { code } = await served('mangle_javascript', 'function read(price) {\n  return eval("price");\n}');
    expect(code).toContain('read(price)');
  });
});

describe('include_js_source_maps', () => {
  test.each(['rewrite_javascript', 'rewrite_javascript,mangle_javascript'])('leads back from %s', async (filters) => {
    const { code, fetch, site } = await served(`${filters},include_js_source_maps`);
    const [minified, url] = code.split('\n//# sourceMappingURL=');
    const map = JSON.parse((await fetch(url)).text);
    expect(map.sourcesContent).toEqual([CODE]);
    expect(new SourceMap(map).findEntry(0, minified.indexOf('rate'))).toMatchObject({
      originalSource: `${site.url}/a.js`,
      originalLine: 2,
      originalColumn: 17,
    });
  });

  test("leaves the origin's map to a file that is minified already", async () => {
    const minified = `${'go();'.repeat(200)}\n//# sourceMappingURL=a.js.map`;
    expect((await served('rewrite_javascript,include_js_source_maps', minified)).code).toBe(minified);
  });
});

describe('outline_javascript', () => {
  const code = bigJs('greet("é");');

  test('makes a file of a large script, and keeps its nonce', async () => {
    const page = withPolicy("script-src 'nonce-n'", `<script nonce="n">${code}</script>`);
    const { text, site, fetch } = await visitWithFilters(wax, 'outline_javascript', page);
    const [url] = urlsIn(text, site.url);
    expect(text).toBe(withPolicy("script-src 'nonce-n'", `<script src="${url}" nonce="n"></script>`));
    expect((await fetch(url, 'script')).text).toBe(code);
    await expectKept('outline_javascript', text);
  });

  test.each([
    ['is small', html('<script>go()</script>')],
    ['would become deferred', html(`<script defer>${code}</script>`)],
    ['is a module', html(`<script type="module">${code}</script>`)],
    ['is data', html(`<script type="text/template">${code}</script>`)],
    ['imports', html(`<script>import("./a.js");${code}</script>`)],
    ['reads its element', html(`<script>document.currentScript.text;${code}</script>`)],
    ['the policy forbids', withPolicy("script-src 'self'", `<script>${code}</script>`)],
    ['may not be a file', withPolicy("script-src 'unsafe-inline'", `<script>${code}</script>`)],
  ])('leaves a script that %s', (_, page) => expectKept('outline_javascript', page));
});

describe('defer_javascript', () => {
  test('holds back scripts, modules and onload, and a second pass changes nothing', async () => {
    const page = html(`${TAG}<script type="module">go()</script>`, '<img onload="go()">');
    const { text } = await visitWithFilters(wax, 'defer_javascript', page);
    expect(text.replace(/(?<=<script data-pagespeed-no-defer="">).*?(?=<\/script>)/s, '…')).toBe(
      html(
        '<script data-pagespeed-no-defer="">…</script><script type="text/wax-script" src="a.js"></script>' +
          '<script type="text/wax-module">go()</script>',
        '<img data-wax-onload="go()">',
      ),
    );
    await expectKept('defer_javascript', text);
  });

  test.each([
    html('<script pagespeed_no_defer>go()</script>'),
    html('<script type="application/json">{}</script><script type="importmap">{}</script>'),
    withPolicy("script-src 'nonce-n' 'strict-dynamic'", '<script nonce="n">go()</script>'),
    withPolicy("require-trusted-types-for 'script'", TAG),
  ])('leaves %s', (page) => expectKept('defer_javascript', page));
});
