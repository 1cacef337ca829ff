import { expect, test } from 'vitest';
import { startOrigin } from '../../support/origin.ts';
import { useSharedChrome } from './site.ts';

const { comparePages } = useSharedChrome();

test('on the phone, a layout shift right after the first paint counts, and the LCP element is named', async () => {
  const origin = await startOrigin({
    '/': `<!doctype html><meta name="viewport" content="width=device-width">
      <div id="banner"></div><main id="text"><p>A</p><p style="height:400px">${'Stoneware mugs. '.repeat(60)}</p></main>
      <script>
        new PerformanceObserver(() => { banner.style.height = '300px'; }).observe({ type: 'paint' });
      </script>`,
  });
  const { page } = await comparePages(`${origin.url}/`, { b: 'off', runs: 1, conditions: { devices: ['phone'] } });

  for (const { metrics, lcpElement } of Object.values(page.first.typical)) {
    expect(metrics.cls).toBeGreaterThan(0.1);
    expect(lcpElement.selector).toBe('main#text > p:nth-of-type(2)');
  }
});
