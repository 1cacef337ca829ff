// Compares the level `max` with the off arm on real sites: bytes, speed, and whether the page stays the same.
import { mkdirSync, writeFileSync } from 'node:fs';
import { availableParallelism, loadavg } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { createOffVariant, createOnVariant } from '../../dist/proxy/compare/variants.js';
import { parseSettings } from '../../dist/proxy/config/load.js';
import { compareSite, findPageMetric, selectSites } from './compare-site.mjs';
import { OTHER_SITES, SITES } from './sites.mjs';

const TARGETS = { bytes: 0.42, fcp: 0.6, lcp: 0.6 };
const METRIC_NAMES = Object.keys(TARGETS);
const RUNS = 3;
const NETWORK = '2000/1000/70';
const OUTPUT_FOLDER = fileURLToPath(new URL('../../node_modules/.cache/wax-bench/max', import.meta.url));

function ratioOf(page, name) {
  const median = findPageMetric(page, name)?.median;
  return median ? median.b / median.a : Number.NaN;
}

function printRow(name, cells, remark = '') {
  console.log(`${name.padEnd(26)}${cells.map((cell) => cell.padStart(22)).join('')}  ${remark}`.trimEnd());
}

function cellOf(page, name) {
  const { a, b } = findPageMetric(page, name)?.median ?? {};
  const unit = name === 'bytes' ? 1000 : 1;
  return `${Math.round(a / unit)} → ${Math.round(b / unit)} ${ratioOf(page, name).toFixed(3)}`;
}

async function measure(sites) {
  const settings = parseSettings({ level: 'max' });
  const variants = { a: createOffVariant(settings), b: createOnVariant(settings, 'max') };
  const pages = [];
  for (const site of selectSites(sites)) {
    const folder = join(OUTPUT_FOLDER, site.name);
    mkdirSync(folder, { recursive: true });
    const page = await compareSite(site, { variants, runs: RUNS, network: NETWORK, folder });
    writeFileSync(join(folder, 'page.json'), JSON.stringify(page, null, 2));
    const content = page.error ?? page.differences[0]?.message ?? 'the same';
    printRow(
      site.name,
      METRIC_NAMES.map((name) => cellOf(page, name)),
      `${page.speed}, ${content}`,
    );
    pages.push(page);
  }
  return pages;
}

export default async function run() {
  printRow('Site', ['kB', 'FCP, ms', 'LCP, ms']);
  const pages = await measure(SITES);
  const means = METRIC_NAMES.map((name) =>
    Math.exp(pages.reduce((sum, page) => sum + Math.log(ratioOf(page, name)), 0) / pages.length),
  );
  const missed = METRIC_NAMES.filter((name, index) => pages.length > 0 && !(means[index] <= TARGETS[name]));
  if (pages.length > 0)
    printRow(
      'Geometric mean',
      means.map((mean) => mean.toFixed(3)),
      missed.length > 0 ? `MISSED: ${missed}` : 'targets met',
    );

  const all = [...pages, ...(await measure(OTHER_SITES))];
  const slower = all.filter((page) => ['fcp', 'lcp'].some((name) => findPageMetric(page, name)?.verdict === 'slower'));
  const changed = all.filter(({ same }) => !same);
  console.log(
    `${slower.length} of ${all.length} sites are slower, and ${changed.length} changed. Details are in ${OUTPUT_FOLDER}.`,
  );
  console.log(`The load was ${loadavg()[1].toFixed(1)}, on ${availableParallelism()} cores.`);
  return missed.length + slower.length + changed.length === 0;
}
