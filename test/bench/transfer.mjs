// Loads each real site in both arms, to measure the bytes that `core` saves and check that the page stays the same.
import { mkdir, mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseSettings } from '../../dist/proxy/config/load.js';
import { launchProxy } from '../../dist/proxy/start.js';
import { selectSites } from './compare-site.mjs';
import { differingShare } from './screenshot-diff.mjs';
import { certificate, SITES, serveSite } from './sites.mjs';
import { launchChromium, visit, warmUp } from './visit.mjs';

const TARGET_RATIO = 0.53;
const MAX_DIFFERING_SHARE = 0.0001;
const OUTPUT_FOLDER = fileURLToPath(new URL('../../node_modules/.cache/wax-bench', import.meta.url));
const COLUMNS = ['Site', 'Off, kB', 'On, kB', 'Ratio', 'Text', 'Look', 'New errors'];

function printRow([name, ...cells]) {
  console.log([name.padEnd(26), ...COLUMNS.slice(1).map((_, at) => (cells[at] ?? '').padStart(13))].join('').trimEnd());
}

/** Errors are matched one to one: an error that the off arm logs once does not cancel two in the on arm. */
function newErrors(off, on) {
  const known = [...off.errors];
  return on.errors.filter((error) => !known.includes(error) || !known.splice(known.indexOf(error), 1));
}

async function saveArtifacts(site, arms) {
  const folder = join(OUTPUT_FOLDER, site.name);
  await mkdir(folder, { recursive: true });
  for (const [arm, { screenshot, text, errors, record }] of Object.entries(arms)) {
    await writeFile(join(folder, `${arm}.png`), screenshot);
    await writeFile(join(folder, `${arm}.txt`), text);
    await writeFile(join(folder, `${arm}.json`), JSON.stringify({ errors, record }, null, 2));
  }
}

async function measure(browser, wax, site) {
  const served = await serveSite(site);
  try {
    // The first view starts the optimizations. The second starts those for resources that only the optimized page
    // loads.
    for (let view = 0; view < 2; view++) await warmUp(browser, wax, served);
    const off = await visit(browser, wax, served, 'off');
    const on = await visit(browser, wax, served, 'on');
    await saveArtifacts(site, { off, on });

    const ratio = on.bytes / off.bytes;
    const differing = await differingShare(off.screenshot, on.screenshot);
    const [sameText, sameLook, errors] = [on.text === off.text, differing <= MAX_DIFFERING_SHARE, newErrors(off, on)];
    printRow([
      site.name,
      ...[off, on].map(({ bytes }) => (bytes / 1000).toFixed(0)),
      ratio.toFixed(3),
      sameText ? 'same' : 'DIFFERS',
      `${sameLook ? 'same' : 'DIFFERS'} ${(differing * 100).toFixed(2)}%`,
      String(errors.length),
    ]);
    return { ratio, isSame: sameText && sameLook && errors.length === 0 };
  } finally {
    served.close();
  }
}

export default async function run() {
  const home = await mkdtemp(join(tmpdir(), 'wax-bench-'));
  const settings = parseSettings({ level: 'core' });
  const wax = await launchProxy({ home, settings, port: 0, env: {}, extraRoots: [certificate.cert] });
  const results = [];
  let browser;
  try {
    browser = await launchChromium(wax);
    printRow(COLUMNS);
    for (const site of selectSites(SITES)) results.push(await measure(browser, wax, site));
  } finally {
    await browser?.close();
    await wax.close();
    await rm(home, { recursive: true, force: true, maxRetries: 10 });
  }

  const mean = Math.exp(results.reduce((sum, { ratio }) => sum + Math.log(ratio), 0) / results.length);
  const changed = results.filter(({ isSame }) => !isSame).length;
  printRow(['Geometric mean', '', '', mean.toFixed(3)]);
  console.log(`The target, at most ${TARGET_RATIO}, is ${mean <= TARGET_RATIO ? 'met' : 'MISSED'}.`);
  console.log(
    `${changed} of ${results.length} pages changed. Screenshots, texts and page records are in ${OUTPUT_FOLDER}.`,
  );
  return mean <= TARGET_RATIO && changed === 0;
}
