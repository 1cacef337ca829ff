import { expect, test } from 'vitest';
import { bigCss, html, links, photo, urlsIn } from '../../support/content.ts';
import { withImagesSeen } from '../../support/filters.ts';
import { startOrigin } from '../../support/origin.ts';
import { startWax } from '../../support/wax.ts';

const unstored = (body) => ({ body, headers: { 'cache-control': 'public, no-cache', etag: `"${body.length}"` } });

async function sheetOf(wax, site, headers) {
  const page = await wax.visit(site.url, headers);
  return (await wax.send(urlsIn(page.text, site.url)[0], { as: 'style', headers })).text;
}

test('a stylesheet that has not changed follows a change in its import, and in its image', async () => {
  const wax = await startWax();
  const files = {
    '/': html(links('a.css')),
    '/a.css': bigCss('@import "b.css"; p{background:url(a.jpg)}'),
    '/b.css': unstored('.one{top:0}'),
    '/a.jpg': unstored(await photo(240, 160)),
  };
  const site = withImagesSeen(wax, await startOrigin(files));
  const first = await sheetOf(wax, site);
  expect(first).toContain('.one{');
  expect(await sheetOf(wax, site)).toBe(first);

  files['/b.css'] = unstored('.second{top:0}');
  const second = await sheetOf(wax, site);
  expect(second).toBe(first.replace('.one{', '.second{'));

  files['/a.jpg'] = unstored(await photo(320, 200));
  const versionOf = (css) => /a\.jpg\?wax-srv=[\w-]+/.exec(css)[0];
  expect(versionOf(await sheetOf(wax, site))).not.toBe(versionOf(second));
});

test('an import that was missing is taken in once it is there', async () => {
  const wax = await startWax({ failureCacheTtlMs: { clientError: 0 } });
  const files = { '/': html(links('a.css')), '/a.css': bigCss('@import "b.css";') };
  const site = await startOrigin(files);
  expect(await sheetOf(wax, site)).toContain('@import');
  files['/b.css'] = '.found{top:0}';
  expect(await sheetOf(wax, site)).toContain('.found{');
});

test("a shared stylesheet never brings one visitor's import to another", async () => {
  const wax = await startWax();
  const site = await startOrigin({
    '/': html(links('a.css')),
    '/a.css': bigCss('@import "own.css";'),
    '/own.css': ({ headers }) => ({
      body: `.for-${headers.cookie?.slice(5) ?? 'all'}{top:0}`,
      headers: { 'cache-control': undefined, etag: '"own"' },
    }),
  });
  for (const name of ['one', 'two', 'one']) {
    const sheet = await sheetOf(wax, site, { cookie: `user=${name}` });
    expect(sheet.match(/for-\w+/g)).toEqual([`for-${name}`]);
  }
});
