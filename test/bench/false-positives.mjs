// Compares each real site with itself, off against off. Any difference or speed verdict is a false positive.
import { availableParallelism, loadavg } from 'node:os';
import { createOffVariant } from '../../dist/proxy/compare/variants.js';
import { parseSettings } from '../../dist/proxy/config/load.js';
import { CONFIDENCE_LEVEL } from '../../dist/shared/statistics/means.js';
import { compareSite, findPageMetric, selectSites } from './compare-site.mjs';
import { SITES } from './sites.mjs';

/** Seven sites, three times each, make 21 comparisons. */
const DEVICES = ['desktop', 'phone', 'desktop'];
const RUNS = 3;
/** Faster than the default network, which only makes the test harder: machine noise is a larger part of each timing. */
const NETWORK = '20000/5000/40';

/**
 * The number of wrong verdicts that chance alone stays within in 95% of benchmarks of this size (binomial
 * distribution).
 */
function maxWrongByChance(count) {
  const rate = 1 - CONFIDENCE_LEVEL;
  let chance = CONFIDENCE_LEVEL ** count;
  let max = 0;
  for (let total = chance; total < 0.95; total += chance) {
    chance *= ((count - max) / (max + 1)) * (rate / CONFIDENCE_LEVEL);
    max++;
  }
  return max;
}

function formatLine(name, page) {
  const lcp = findPageMetric(page, 'lcp');
  const timing = lcp ? `${lcp.median.a} / ${lcp.median.b} ms, ${lcp.interval.low} to ${lcp.interval.high}` : 'no LCP';
  const content = page.error ?? page.differences[0]?.message ?? `the same, ${page.masks.length} masks`;
  return `${name.padEnd(26)}${page.device.padEnd(9)}${page.speed.padEnd(14)}${timing.padEnd(38)}${content}`;
}

export default async function run() {
  const off = createOffVariant(parseSettings({}));
  const pages = [];
  const loads = [];
  for (const device of DEVICES) {
    for (const site of selectSites(SITES)) {
      pages.push(await compareSite(site, { variants: { a: off, b: off }, runs: RUNS, network: NETWORK, device }));
      loads.push(loadavg()[0]);
      console.log(formatLine(site.name, pages.at(-1)));
    }
  }

  const differing = pages.filter(({ same }) => !same).length;
  const verdictsOf = (view) => pages.flatMap((page) => findPageMetric(page, 'lcp', view)?.verdict ?? []);
  const wrongIn = (view) => verdictsOf(view).filter((verdict) => verdict !== 'inconclusive').length;
  console.log(`\n${pages.length} comparisons of ${RUNS} runs at ${NETWORK}. The content differed in ${differing}.`);
  for (const view of ['first', 'repeat']) {
    const count = verdictsOf(view).length;
    console.log(
      `LCP of the ${view} view: faster or slower in ${wrongIn(view)} of ${count}; chance allows ${maxWrongByChance(count)}.`,
    );
  }
  const [min, max] = [Math.min(...loads), Math.max(...loads)].map((load) => load.toFixed(1));
  console.log(`The load was from ${min} to ${max}, on ${availableParallelism()} cores.`);
  return differing === 0 && wrongIn('first') <= maxWrongByChance(verdictsOf('first').length);
}
