// Runs the comparer on a benchmark site, as `wax compare` does.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { compareVariants } from '../../dist/proxy/compare/compare.js';
import { parseNetwork } from '../../dist/proxy/compare/flags.js';
import { buildTestConditions, parsePageList, withHarness } from '../../dist/proxy/compare/setup.js';
import { certificate, serveSite } from './sites.mjs';

/** Returns the result for the site's page. Images are written to `folder`. */
export async function compareSite(site, { variants, runs, network, folder, device = 'desktop' }) {
  const home = mkdtempSync(join(tmpdir(), 'wax-bench-'));
  const { url, close } = await serveSite(site);
  try {
    const flags = { device, allow: ['127.0.0.1'], timeout: 60, settle: 500, network: parseNetwork(network) };
    const conditions = await buildTestConditions(
      { home, settings: variants.b.settings },
      flags,
      parsePageList([url], {}),
    );
    const local = { ...conditions, extraRoots: [certificate.cert], env: { ...process.env, no_proxy: '*' } };
    const { pages } = await withHarness(local, (harness) =>
      compareVariants(harness, { urls: [url], variants, runs, folder: folder ?? home }),
    );
    return pages[0];
  } finally {
    close();
    rmSync(home, { recursive: true, force: true, maxRetries: 10 });
  }
}

export function findPageMetric(page, name, view = 'first') {
  return page[view]?.metrics.find((metric) => metric.name === name);
}

/** `WAX_BENCH_SITES=blog,todo` limits a run to the sites whose names contain those words. */
export function selectSites(sites) {
  const words = process.env.WAX_BENCH_SITES?.split(',') ?? [''];
  return sites.filter(({ name }) => words.some((word) => name.includes(word)));
}
