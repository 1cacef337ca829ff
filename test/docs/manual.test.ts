// The hand-written parts of the manual: links and length.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { anchorsOf, relativeLinksOf } from './markdown.ts';

const MAX_GUIDE_WORDS = 6000;

const read = (page) => readFileSync(page, 'utf8');
const PAGES = readdirSync('docs', { recursive: true })
  .filter((name) => name.endsWith('.md'))
  .map((name) => `docs/${name.replaceAll('\\', '/')}`);

function isBroken(page, link) {
  const [path, anchor] = link.split('#');
  const target = path ? join(dirname(page), path) : page;
  return !existsSync(target) || (anchor !== undefined && !anchorsOf(read(target)).includes(anchor));
}

test('every link leads to a file, and to a heading in it', () => {
  const broken = ['README.md', ...PAGES].flatMap((page) =>
    relativeLinksOf(read(page))
      .filter((link) => isBroken(page, link))
      .map((link) => `${page}: ${link}`),
  );
  expect(broken).toEqual([]);
});

test('the link check finds a missing file and a missing heading', () => {
  const links = relativeLinksOf('[a](gone.md) [b](guide.md#gone) [c](#gone) [`d`](guide.md#deploy) `[e](code.md)`');
  expect(links.map((link) => isBroken('docs/guide.md', link))).toEqual([true, true, true, false]);
});

test('the README links to every page', () => {
  expect(PAGES.filter((page) => !read('README.md').includes(page))).toEqual([]);
});

test('the guide stays within its word limit, code included', () => {
  expect(read('docs/guide.md').trim().split(/\s+/).length).toBeLessThanOrEqual(MAX_GUIDE_WORDS);
});
