// The CPU time of rewriting a page whose resources are cached, against only tokenizing and compressing it.
import { once } from 'node:events';
import { join } from 'node:path';
import { fetchSite, SITES, serveSite } from '../sites.mjs';
import { browserHeadersFor, connect } from './client.mjs';
import { interleave, measureCpuPerStep } from './rounds.mjs';
import { waitUntilIdle } from './usage.mjs';

const NAMES = (process.env.WAX_BENCH_SITES ?? 'agency,admin-lte').split(',');
const LEVELS = ['core', 'max'];
const MAX_RATIO = 2;
const WARM_UP_VIEWS = 200;
const ROUND_CPU_MS = 500;

async function startWax(sandbox, level, origin, path) {
  const wax = await sandbox.wax(sandbox.home({ level }));
  const connection = await connect(wax, origin, 'h2');
  const step = () => connection.get(path, browserHeadersFor('document'));
  for (let views = 0; views < 2; views++) await step().then(() => waitUntilIdle(wax.pid));
  return { ...wax, step };
}

async function startBare(sandbox, file) {
  const bare = await sandbox.program('bare-rewriter.mjs', file);
  const step = () => {
    bare.child.stdin.write('\n');
    return once(bare.child.stdout, 'data');
  };
  return { ...bare, step };
}

async function measure(sandbox, site) {
  const served = await serveSite(site);
  sandbox.atEnd(served.close);
  const subjects = [await startBare(sandbox, join(await fetchSite(site), site.page))];
  for (const level of LEVELS) subjects.push(await startWax(sandbox, level, served.origin, `/${site.page}`));

  const cost = (subject) => measureCpuPerStep(subject.pid, [subject], subject.step, { cpuMs: ROUND_CPU_MS });
  for (const { step } of subjects) for (let view = 0; view < WARM_UP_VIEWS; view++) await step();
  const [bare, ...costs] = await interleave(3, subjects, cost);
  return costs.map((ms, index) => ({
    work: `The page of \`${site.name}\` at \`${LEVELS[index]}\`: CPU`,
    wax: `${ms.toFixed(1)} ms`,
    other: `tokenizing and compressing, ${bare.toFixed(1)} ms`,
    ratio: ms / bare,
    atMost: MAX_RATIO,
  }));
}

export default async function* page(sandbox) {
  for (const site of SITES.filter(({ name }) => NAMES.some((part) => name.includes(part))))
    yield* await measure(sandbox, site);
}
