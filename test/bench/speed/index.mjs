// Benchmarks Wax against other proxies on the same work. Each row of the table is a file here; `npm run bench --
// speed:page` runs one.
import { Sandbox } from './sandbox.mjs';

const ROWS = ['passing', 'cached', 'page', 'new-host', 'photos', 'start', 'memory', 'growth'];

/** A line's target is a bound on its `ratio`, or a `target` text with `isMet`. A line may also have no target. */
function checkTarget({ ratio, atMost, atLeast, ...line }) {
  if (atMost) return { ...line, ratio, target: `at most ${Number(atMost.toFixed(2))}`, isMet: ratio <= atMost };
  if (atLeast) return { ...line, ratio, target: `at least ${atLeast}`, isMet: ratio >= atLeast };
  return { ratio, isMet: true, ...line };
}

function print({ work, wax, other = '', ratio, target, isMet }) {
  const verdict = target ? `${target}: ${isMet ? 'met' : '**missed**'}` : 'none';
  console.log(`| ${work} | ${wax} | ${other} | ${ratio?.toFixed(2) ?? ''} | ${verdict} |`);
}

export default async function run(rows = ROWS) {
  if (process.platform !== 'linux') throw new Error('This benchmark needs Linux.');
  const unknown = rows.find((row) => !ROWS.includes(row));
  if (unknown !== undefined) throw new Error(`No such row: ${unknown}. There are: ${ROWS.join(', ')}.`);

  console.log('| Work | Wax | Against | Ratio | Target |\n| --- | --: | --- | --: | --- |');
  let areMet = true;
  for (const row of rows) {
    const { default: measure } = await import(`./${row}.mjs`);
    const sandbox = new Sandbox();
    try {
      for await (const figures of measure(sandbox)) {
        const line = checkTarget(figures);
        print(line);
        areMet &&= line.isMet;
      }
    } finally {
      await sandbox.close();
    }
  }
  return areMet;
}
