import { copyFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import sharp from 'sharp';
import { beforeAll, expect, test } from 'vitest';
import { writeOutputs } from '../../../proxy/compare/output/write.ts';
import {
  erroredPage,
  SITE,
  sampleBudget,
  samplePage,
  sampleRecord,
  sampleReport,
  sampleRequest,
  sampleResource,
  sampleScreenshots,
  sampleView,
} from '../../proxy/compare/output/sample.ts';
import { launchChromium } from '../../support/chromium.ts';
import { createTempFolder, onCleanup } from '../../support/cleanup.ts';

const folder = createTempFolder();
let browser;
let screenshots;

beforeAll(async () => {
  browser = await launchChromium();
  screenshots = await sampleScreenshots(folder);
});

/** Opens report.html offline and without its folder, as someone would who got it attached to a ticket. */
async function open(report, options = {}) {
  await writeOutputs(report, folder);
  const file = join(createTempFolder(), 'report.html');
  copyFileSync(join(folder, 'report.html'), file);
  const page = await browser.newPage({ offline: true, ...options });
  onCleanup(() => page.close());
  const problems = [];
  page.on('request', (request) => request.isNavigationRequest() || problems.push(request.url()));
  page.on('console', (message) => problems.push(message.text()));
  page.on('pageerror', (error) => problems.push(error.message));
  await page.goto(pathToFileURL(file).href);
  return { page, problems };
}

const textsOf = (locator) => locator.allTextContents();

async function shareOfRed(slider) {
  const [red] = (await sharp(await slider.screenshot()).stats()).channels;
  return red.mean / 255;
}

test('the report opens offline with no request and no error, with the verdict first and the advice last', async () => {
  const first = sampleView({ filmstrip: [screenshots.a] });
  const { page, problems } = await open(
    sampleReport([samplePage({ screenshots, first })], { budgets: [sampleBudget(2500)] }),
  );

  const headings = await textsOf(page.locator('h1, h2'));
  expect(headings.at(0)).toBe('Faster, and nothing broke');
  expect(headings.at(-1)).toBe("What the site's developers could change");
  expect(await page.evaluate(() => [...document.images].map((image) => image.naturalWidth))).toEqual([640, 640, 640]);
  expect(
    await page
      .locator('.lcp .frame')
      .first()
      .evaluate((frame) => getComputedStyle(frame).backgroundImage),
  ).toContain('data:image/webp');
  expect(await page.locator('meta[http-equiv]').getAttribute('content')).toMatch(/^default-src 'none'; img-src data:;/);
  await page.getByText('What was left alone, and why').click();
  expect(await page.getByRole('row', { name: /larger than jsInlineMaxBytes.*app\.js/ }).isVisible()).toBe(true);
  expect(problems).toEqual([]);
});

test('the slider follows the keyboard and the mouse', async () => {
  const { page } = await open(sampleReport([samplePage({ screenshots })]));
  const slider = page.locator('.slider');
  expect(await shareOfRed(slider)).toBeCloseTo(0.5, 1);

  await page.getByRole('slider').press('End');
  expect(await shareOfRed(slider)).toBeCloseTo(1, 1);

  const { x, y, width } = await slider.boundingBox();
  await page.mouse.move(x + width * 0.8, y + 50);
  await page.mouse.down();
  await page.mouse.move(x + width * 0.2, y + 50);
  await page.mouse.up();
  expect(await shareOfRed(slider)).toBeCloseTo(0.2, 1);
});

test('the screenshots of a long page are scrolled to its first difference', async () => {
  const tall = await sampleScreenshots(folder, { height: 4000, name: 'tall' });
  const differences = [
    { kind: 'element', message: 'footer is missing.', box: { x: 10, y: 3000, width: 90, height: 30 } },
  ];
  const { page } = await open(sampleReport([samplePage({ screenshots: tall, differences })]));
  await page.locator('.shots').scrollIntoViewIfNeeded();
  await expect.poll(() => page.locator('.shots').evaluate((shots) => shots.scrollTop)).toBeGreaterThan(2000);
});

test('both waterfalls are on one time scale', async () => {
  const { page } = await open(sampleReport());
  const bars = await page.locator('.waterfalls').first().locator('i.image').all();
  const [a, b] = await Promise.all(bars.map((bar) => bar.boundingBox()));
  expect(b.width / a.width).toBeCloseTo(1800 / 3800, 1);
});

test("markup in a page's text stays text", async () => {
  const text = `"'><x-page></style></script><img src=/x>`;
  const outcome = { status: 'failed', error: text };
  const box = { x: 600, y: 380, width: 200, height: 200 };
  const marked = samplePage({
    url: `${SITE}/${text}`,
    title: text,
    screenshots,
    first: sampleView({ requests: [sampleRequest(`/${text}`, { failure: text })] }),
    differences: [{ kind: 'text', message: text, a: text, b: text, url: text, step: text, box }],
    masks: [{ reason: 'ignored', description: text }],
    steps: [{ name: text, outcome: { a: outcome, b: outcome }, screenshots }],
    records: sampleRecord([sampleResource(`/${text}`, 'image', 9, 5, [text, 'left', text])]),
    warnings: [text],
  });
  const { page, problems } = await open(sampleReport([marked, erroredPage(text, text)], { warnings: [text] }));

  expect(await page.locator('x-page, img:not([src^="data:"])').count()).toBe(0);
  expect(await textsOf(page.locator('.differences code'))).toEqual([text, text]);
  expect(await page.locator('.differences img').count()).toBe(2);
  expect(problems).toEqual([]);
});

test('with thirty pages, those with a problem come first, a link opens each, and none is too wide for a phone', async () => {
  const pages = Array.from({ length: 28 }, (_, index) => samplePage({ url: `${SITE}/${index}/${'long'.repeat(100)}` }));
  const differences = [{ kind: 'element', message: `button.${'buy'.repeat(60)} is missing.` }];
  pages.push(
    samplePage({ url: `${SITE}/cart`, differences, screenshots }),
    erroredPage(`${SITE}/gone`, 'It answers 404.'),
  );
  const { page, problems } = await open(sampleReport(pages), {
    viewport: { width: 390, height: 800 },
    colorScheme: 'dark',
  });

  const links = page.getByRole('group', { name: 'Pages' }).getByRole('link');
  expect((await textsOf(links)).slice(0, 2)).toEqual(['/cart', '/gone']);
  expect(await page.locator('.differences').isVisible()).toBe(true);
  await links.nth(1).press('Enter');
  expect(await page.locator('.failure').isVisible()).toBe(true);
  await links.nth(2).click();
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(390);
  expect(problems).toEqual([]);
});

test('without timed runs, savings or scripts, the report says what is missing', async () => {
  const bare = samplePage({ first: undefined, repeat: undefined, speed: 'inconclusive', savings: [], records: {} });
  const { page } = await open(sampleReport([bare], { runs: 0 }), { javaScriptEnabled: false });
  const text = await page.locator('main').innerText();
  expect(text).toMatch(/Nothing broke.*Speed was not measured.*No filter changed anything.*No saving was measured/s);
  expect(text).not.toMatch(/undefined|NaN|false/);
});
