import { writeFileSync } from 'node:fs';
import { join, resolve, sep } from 'node:path';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { findPages, parsePageList } from '../../../../proxy/compare/setup.ts';
import { buildIdentity } from '../../../../proxy/compare/targets/identity.ts';
import { loadJourney } from '../../../../proxy/compare/targets/journey.ts';
import { toExportFileName } from '../../../../proxy/compare/tune/export.ts';
import { createTempFolder } from '../../../support/cleanup.ts';
import { startOrigin } from '../../../support/origin.ts';
import { createTestHarness } from '../fixtures.ts';

const SITE = new URL('https://shop.example/');

function fileWith(name, text) {
  const file = join(createTempFolder(), name);
  writeFileSync(file, text);
  return file;
}

async function pagesFrom(args, flags) {
  const harness = createTestHarness({ home: createTempFolder() });
  return { pages: await findPages(harness, parsePageList(args, flags), () => {}), warnings: [...harness.warnings] };
}

describe('pages', () => {
  const list = (root, item, urls) => {
    const items = urls.map((url) => `<${item}><loc>${url}</loc></${item}>`).join('');
    return `<?xml version="1.0"?><${root} xmlns="http://www.sitemaps.org/schemas/sitemap/0.9">${items}</${root}>`;
  };

  test('are read from a file, deduplicated, without credentials or a wax=on parameter', async () => {
    const urls = fileWith('urls.txt', '# Ours\r\nshop.example/a?wax=on&b=%20\r\n\r\nhttps://me:pw@shop.example/\n');
    const { pages } = await pagesFrom([SITE.href], { urls });
    expect(pages).toEqual([SITE.href, 'https://shop.example/a?b=%20']);
  });

  test('are read from a sitemap index that lists itself, within the host and the page limit', async () => {
    const origin = await startOrigin({
      '/old.xml': { status: 301, body: '', headers: { location: '/index.xml' } },
      '/index.xml': () => list('sitemapindex', 'sitemap', [`${origin.url}/index.xml`, `${origin.url}/pages.xml.gz`]),
      '/pages.xml.gz': () =>
        gzipSync(
          list('urlset', 'url', [`${origin.url}/?a=1&amp;b=2`, SITE.href, `${origin.url}/b`, `${origin.url}/c`]),
        ),
    });
    const { pages, warnings } = await pagesFrom([], { sitemap: `${origin.url}/old.xml`, maxPages: 2 });

    expect(pages).toEqual([`${origin.url}/?a=1&b=2`, `${origin.url}/b`]);
    expect(warnings).toEqual([expect.stringContaining('other hosts'), expect.stringContaining('first 2 pages')]);
  });

  test.each([
    ['<html><p>Log in</html>', /neither a <urlset> nor/],
    ['<urlset></urlset>', /names no page/],
  ])('cannot be read from %s', async (text, message) => {
    await expect(pagesFrom([], { sitemap: fileWith('sitemap.xml', text) })).rejects.toThrow(message);
  });
});

describe('an identity', () => {
  test("has the user's cookies, except those that would select an arm or its filters", () => {
    const cookies = [{ name: 'PageSpeedFilters', value: 'x', domain: SITE.host }];
    const storageState = fileWith('state.json', JSON.stringify({ cookies }));
    const identity = buildIdentity({ storageState, cookie: ['a=1=2; wax=off'], header: ['Cookie: b=2'] }, [SITE]);

    expect(identity.storageState.cookies.map(({ name, value }) => `${name}=${value}`)).toEqual(['a=1=2', 'b=2']);
    expect(identity.headers).toEqual([]);
  });

  test('takes the credentials from a URL', () => {
    const { headers } = buildIdentity({}, [new URL('https://me:p%40ss@shop.example/')]);
    expect(headers).toEqual([['Authorization', `Basic ${btoa('me:p@ss')}`]]);
  });

  test.each([
    [{ header: ['X-Wax: on'] }, /overrule the variants/],
    [{ header: ['Host: other.example'] }, /cannot set Host/],
    [{ header: ['Bearer secret'] }, /a name, a colon and a value/],
    [{ header: ['A: secret\r\nB: 2'] }, /on one line/],
    [{ cookie: ['secret'] }, /a name and a value/],
  ])('is rejected for %j, without quoting the secret', (flags, message) => {
    expect(() => buildIdentity(flags, [SITE])).toThrow(message);
    expect(() => buildIdentity(flags, [SITE])).not.toThrow(/secret/);
  });

  test('is rejected for a file that is not a storage state', () => {
    const storageState = fileWith('state.json', '{"cookies":[{"name":"a"}]}');
    expect(() => buildIdentity({ storageState }, [SITE])).toThrow(/cookies.0.value is wrong/);
  });
});

test.each([
  ['export default [];', /has no steps/],
  ['export default [{ name: "a", run() {} }, { name: "b" }];', /Step 2 of/],
  ['throw new Error("Oh");', /cannot be loaded: Oh/],
])('the script `%s` is rejected', async (text, message) => {
  await expect(loadJourney(fileWith('steps.mjs', text))).rejects.toThrow(message);
});

test('no URL gives an exported file a path outside its folder', () => {
  const pieces = fc.constantFrom('/', '..', '%2e', '%2f', '%5c', '\\', 'a', '.css', '?', ':', '%00', 'C:');
  const property = fc.property(fc.array(pieces), (path) => {
    const name = toExportFileName(new URL(`https://shop.example/${path.join('')}`));
    expect(resolve('out', name).startsWith(resolve('out', 'shop.example') + sep)).toBe(true);
    expect(name).not.toMatch(/[\\:?\0]/);
  });
  fc.assert(property, { seed: 4, numRuns: 500 });
});
