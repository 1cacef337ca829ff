import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { createTempFolder } from '../../../support/cleanup.ts';
import { html, links, photo } from '../../../support/content.ts';
import { withImagesSeen } from '../../../support/filters.ts';
import { startOrigin } from '../../../support/origin.ts';
import { startWax } from '../../../support/wax.ts';
import { importedSettings } from './settings-files.ts';

test('the last matching LoadFromFile selects the file on disk, and the last matching rule decides whether it is read', async () => {
  const root = createTempFolder().replaceAll('\\', '/');
  const paths = ['all/a.css', 'all/made/a.css', 'all/made/kept.css', 'all/a.ssi.css', 'users/p t/www/a.css', 'a.css'];
  for (const path of paths) {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), path);
  }
  const site = await startOrigin((_, response) => response.end('origin'));
  const wax = await startWax(
    await importedSettings(String.raw`
      ModPagespeedLoadFromFile ${site.url} "${root}/all"
      ModPagespeedLoadFromFileMatch "^https?://[^/]+/~([^/]*)/static/" "${root}/users/\\1/www"
      ModPagespeedLoadFromFileRule Disallow "${root}/all/made/"
      ModPagespeedLoadFromFileRuleMatch allow kept
      ModPagespeedLoadFromFileRuleMatch Disallow \.ssi\.css$`),
  );
  const get = async (path) => {
    const { status, text } = await wax.send(site.url + path, { headers: { 'x-wax': 'off' } });
    return status === 200 ? text : status;
  };
  const expected = {
    '/a.css?v=1': 'all/a.css',
    '/~p%20t/static/a.css': 'users/p t/www/a.css',
    '/~sam/static/a.css': 404,
    '/~../static/../a.css': 404,
    '/~pat/static/a.php': 'origin',
    '/made/a.css': 'origin',
    '/%6dade//a.css': 'origin',
    '/made/kept.css': 'all/made/kept.css',
    '/a.ssi.css': 'origin',
  };
  for (const [path, result] of Object.entries(expected)) expect(await get(path), path).toBe(result);
});

test("a custom header is sent only with Wax's own fetches, and is redacted in the API", async () => {
  const site = await startOrigin({ '/': html(links('a.css')), '/a.css': 'p { top : 1px }' });
  const { customFetchHeader } = await importedSettings('pagespeed CustomFetchHeader X-Key "open sesame";');
  const elsewhere = { name: 'X-Other', value: '1', host: 'other.test' };
  const wax = await startWax({ customFetchHeader: [...customFetchHeader, elsewhere] });
  expect((await wax.visit(site.url)).text).toContain('p{top:1px}');
  expect(site.requests.map(({ path, headers }) => [path, headers['x-key'], headers['x-other']])).toEqual([
    ['/', undefined, undefined],
    ['/a.css', 'open sesame', undefined],
  ]);
  expect((await wax.api('GET settings')).text).not.toContain('sesame');
});

test('an image URL in a custom attribute is versioned, and its response has the added header', async () => {
  const page = html('', '<div data-bg="a.jpg" data-other="a.jpg"></div><img data-src="a.jpg" width="20" height="20">');
  const site = await startOrigin({ '/': page, '/a.jpg': await photo() });
  const wax = await startWax(
    await importedSettings(`
      ModPagespeedEnableFilters responsive_images,resize_images,combine_images
      ModPagespeedUrlValuedAttribute DIV data-bg image
      ModPagespeedUrlValuedAttribute img data-src Image
      ModPagespeedAddResourceHeader Timing-Allow-Origin "*"`),
  );
  withImagesSeen(wax, site);
  const { text } = await wax.visit(site.url);
  const [versioned] = /a\.jpg\?wax-srv=[\w.-]+/.exec(text);
  expect(text).toBe(page.replace(/(bg|src)="a\.jpg/g, `$1="${versioned}`));
  expect((await wax.send(`${site.url}/${versioned}`, { as: 'image' })).headers['timing-allow-origin']).toBe('*');
});

test('an experiment for some devices leaves the others to group 0', async () => {
  const site = await startOrigin({ '/': html() });
  const wax = await startWax(
    await importedSettings(`
      ModPagespeedRunExperiment on
      ModPagespeedExperimentSpec "id=4;percent=100;default;matches_device_type=mobile,tablet"`),
  );
  const cookiesFor = async (agent) =>
    String((await wax.visit(site.url, { 'user-agent': agent })).headers['set-cookie']);
  expect(await cookiesFor('Mozilla/5.0 (iPhone) Mobile Safari')).toContain('PageSpeedExperiment=4');
  expect(await cookiesFor('Mozilla/5.0 (Windows NT 10.0) Chrome/150')).toContain('PageSpeedExperiment=0');
});
