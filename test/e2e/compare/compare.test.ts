import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { reportSchema } from '../../../proxy/compare/report.ts';
import { findPages, parsePageList } from '../../../proxy/compare/setup.ts';
import { startOrigin } from '../../support/origin.ts';
import { FAULTS, injectFaults } from './faults.ts';
import { BUY, SHOP, useSharedChrome } from './site.ts';

const { comparePages, createHarness } = useSharedChrome();
const filtersWithFault = (name) => injectFaults(FAULTS.find((fault) => fault.name === name).hooks);
const mediansOf = (view, name) => view.metrics.find((metric) => metric.name === name).median;

describe('a comparison', () => {
  test('finds no difference in an intact page, and measures both views of both variants alternately', async () => {
    let visitors = 0;
    const origin = await startOrigin({
      ...SHOP,
      '/': () => `${SHOP['/']}<p>Visitor ${++visitors}<script src="https://ads.invalid/ad.js"></script>`,
      '/mug.jpg': { body: SHOP['/mug.jpg'], headers: { 'cache-control': 'no-cache', etag: '"mug"' } },
    });
    const events = [];
    const { report, page, folder } = await comparePages(`${origin.url}/`, {
      // Wax cannot read the ad's script, so at core it would inline and version nothing.
      b: '+inline_css,+inline_javascript,+combine_css,+extend_cache',
      runs: 2,
      conditions: { devices: ['phone'], steps: [BUY] },
      onProgress: (event) => events.push(event),
    });

    expect(reportSchema.parse(report).verdict).toMatchObject({ exitStatus: 0, same: true });
    expect(page).toMatchObject({ device: 'phone', title: 'Mugs', differences: [], masks: [], warnings: [] });
    expect(page.steps).toMatchObject([{ outcome: { a: { status: 'passed' }, b: { status: 'passed' } } }]);
    expect(events.flatMap(({ message }) => /^Timing \+?(\w+)/.exec(message)?.[1] ?? [])).toEqual([
      'off',
      'inline_css',
      'inline_css',
      'off',
    ]);

    const names = ['ttfb', 'fcp', 'lcp', 'speedIndex', 'load', 'tbt', 'cls', 'requests', 'bytes'];
    expect(page.first.metrics.map(({ name }) => name)).toEqual(expect.arrayContaining(names));
    expect(mediansOf(page.first, 'requests')).toEqual({ a: 7, b: 4 });
    expect(mediansOf(page.first, 'imageBytes').b).toBeLessThan(mediansOf(page.first, 'imageBytes').a / 2);
    const networkStatuses = ({ requests }) =>
      requests.filter(({ fromCache }) => !fromCache).map(({ status }) => status);
    expect(networkStatuses(page.repeat.typical.a)).toEqual([200, 304]);
    expect(networkStatuses(page.repeat.typical.b)).toEqual([200]);
    for (const { requests } of Object.values(page.first.typical))
      expect(new Set(requests.map(({ protocol }) => protocol))).toEqual(new Set(['h2']));

    expect(origin.requestsFor('/')[0].headers['user-agent']).toMatch(/Android.*Mobile/);
    expect(origin.requestsFor('/')).toHaveLength(2);
    expect(page.savings[0]).toMatchObject({ filter: 'convert_jpeg_to_webp' });
    const pictures = [...Object.values(page.screenshots), page.first.typical.b.filmstrip.at(-1)];
    expect(pictures.filter(({ path }) => !existsSync(join(folder, path)))).toEqual([]);
  });

  test('masks content that changes between loads, and still detects a fault next to it', async () => {
    const changingContent = `<p><time></time> <span id="tip"></span></p><canvas width="200" height="160"></canvas><script>
      document.querySelector('time').textContent = Date.now();
      tip.textContent = 'Tip ' + crypto.randomUUID();
      const pen = document.querySelector('canvas').getContext('2d');
      for (const value of crypto.getRandomValues(new Uint8Array(6))) pen.fillRect(value % 180, value % 40, 20, 20);
      console.error('Old news, ' + Date.now());
    </script>`;
    const origin = await startOrigin({ ...SHOP, '/': SHOP['/'] + changingContent });
    const { page, report } = await comparePages(`${origin.url}/`, {
      conditions: { filters: filtersWithFault('a shifted layout') },
    });

    expect(new Set(page.differences.map(({ selector }) => selector))).toEqual(new Set(['p.price:nth-of-type(1)']));
    expect(page.masks.map(({ selector }) => selector).join()).toMatch(/time.*span#tip.*canvas/);
    expect(report.verdict).toMatchObject({ exitStatus: 1, summary: expect.stringContaining('p.price') });
  });

  test('skips elements that match --ignore, and warns of a selector that matches nothing', async () => {
    const origin = await startOrigin(SHOP);
    const conditions = { filters: filtersWithFault('garbled text'), ignore: ['#app', '.none'] };
    const { page } = await comparePages(`${origin.url}/`, { a: 'passthrough', b: 'core', conditions });

    expect(page).toMatchObject({ same: true, masks: [{ reason: 'ignored', selector: '#app' }] });
    expect(page.warnings).toEqual([expect.stringContaining('--ignore .none matches nothing')]);
  });

  test('checks content that loads only after scrolling to the bottom', async () => {
    const lazy = `<!doctype html><div style="height: 3000px"></div><footer>The end</footer><script>
      const show = () => document.body.insertAdjacentHTML('beforeend', '<img src="/mug.jpg">');
      new IntersectionObserver(([entry]) => entry.isIntersecting && show()).observe(document.querySelector('footer'));
    </script>`;
    const origin = await startOrigin({ ...SHOP, '/': lazy });
    const { page } = await comparePages(`${origin.url}/`, {
      conditions: { filters: filtersWithFault('a blank image') },
    });

    expect(page.differences).toMatchObject([{ kind: 'pixels', selector: 'img' }]);
    expect(page.differences[0].box.y).toBeGreaterThan(3000);
  });
});

describe('a problematic page', () => {
  test('that never becomes idle is still compared, with a warning that names the cause', async () => {
    const origin = await startOrigin({ '/': '<p>News<script>fetch("/poll?since=0")</script>', '/poll': () => {} });
    const { page } = await comparePages(`${origin.url}/`, { conditions: { timeoutMs: 18_000 } });

    expect(page.same).toBe(true);
    expect(page.warnings).toEqual([expect.stringMatching(/never went quiet.*\/poll/)]);
  });

  test('that never loads or returns an error status is reported with the reason', async () => {
    const origin = await startOrigin({
      '/': '<img src="/stuck.png">',
      '/stuck.png': () => {},
      '/in': { status: 401, body: 'No' },
    });
    const stuck = await comparePages(`${origin.url}/`, { conditions: { timeoutMs: 2000 } });
    const refused = await comparePages(`${origin.url}/in`);

    expect(stuck.page.error).toMatch(/did not finish loading in 2 s.*Raise --timeout/);
    expect(refused.page.error).toMatch(/status 401.*--cookie/);
    expect(refused.report.verdict.exitStatus).toBe(2);
  });

  test('whose journey step also fails without Wax is an error, not a difference', async () => {
    const origin = await startOrigin(SHOP);
    const { page } = await comparePages(`${origin.url}/`, { conditions: { steps: [{ ...BUY, check: () => false }] } });

    expect(page.error).toMatch(/"buy a mug" fails .* in the reference/);
  });
});

test('a crawl stays within the site and its depth, and follows no link with side effects', async () => {
  const links = (...paths) => paths.map((path) => `<a href="${path}">Link</a>`).join('');
  const origin = await startOrigin({
    '/': links('/a#top', '/a', '/logout', '/list.pdf', '/gone', 'https://other.invalid/', 'mailto:a@b.invalid'),
    '/a': links('/', '/deeper'),
  });
  const harness = createHarness();
  const pages = await findPages(harness, parsePageList([origin.url], { crawl: 1 }), () => {});

  expect(pages).toEqual([`${origin.url}/`, `${origin.url}/a`]);
  expect(origin.requests.map(({ path }) => path).filter((path) => path !== '/favicon.ico')).toEqual([
    '/',
    '/a',
    '/gone',
  ]);
  expect([...harness.warnings]).toEqual([expect.stringMatching(/gone answered with/)]);
});
