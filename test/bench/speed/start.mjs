// The time from starting `wax proxy` until it reports that it is ready, against a script that only prints "ready".
import { interleave } from './rounds.mjs';

const ROUNDS = 15;

async function timed(start) {
  const startedAt = performance.now();
  const { kill } = await start();
  const ms = performance.now() - startedAt;
  await kill();
  return ms;
}

export default async function* start(sandbox) {
  const home = sandbox.home();
  const script = sandbox.write('bare.cjs', 'console.log("ready");');
  const starts = [() => sandbox.launch(process.execPath, [script], /ready/), () => sandbox.wax(home)];
  // The first start generates the keys in the home folder, so it is not counted.
  await interleave(1, starts, timed);
  const [bare, wax] = await interleave(ROUNDS, starts, timed);
  yield {
    work: 'Start to ready',
    wax: `${wax.toFixed(0)} ms`,
    other: `bare Node, ${bare.toFixed(0)} ms`,
    ratio: wax / bare,
    atMost: 5,
  };
}
