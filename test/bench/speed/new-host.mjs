// The time from connecting to the proxy until the end of the first response from a host that is new to it.
import { browserHeadersFor, connect } from './client.mjs';
import { createFileHandler, PASS_THROUGH_FILE } from './content.mjs';
import { startMitmdump } from './peers.mjs';
import { interleave } from './rounds.mjs';
import { waitUntilIdle } from './usage.mjs';

const HOSTS = 40;
const STARTS = 3;

async function firstResponseMs(proxy, origin) {
  const startedAt = performance.now();
  const connection = await connect(proxy, origin);
  await connection.get(PASS_THROUGH_FILE.path, browserHeadersFor('empty'));
  const ms = performance.now() - startedAt;
  connection.close();
  return ms;
}

function lineOf(work, [mitmdump, wax]) {
  return {
    work,
    wax: `${wax.toFixed(1)} ms`,
    other: `mitmdump, ${mitmdump.toFixed(1)} ms`,
    ratio: wax / mitmdump,
  };
}

export default async function* newHost(sandbox) {
  // IP addresses avoid DNS lookups. Each still gets its own certificate and connection, as a host name does.
  const origins = [];
  for (let host = 1; host <= HOSTS; host++) origins.push(await sandbox.origin(createFileHandler(), `127.0.1.${host}`));
  const starts = [() => startMitmdump(sandbox), () => sandbox.wax()];

  const proxies = [];
  for (const start of starts) proxies.push(await start());
  const times = await interleave(HOSTS, proxies, (proxy, round) => firstResponseMs(proxy, origins[round]));
  yield { ...lineOf('The first response for a new host', times), atMost: 1 };

  const firstTimes = await interleave(STARTS, starts, async (start) => {
    const proxy = await start();
    await waitUntilIdle(proxy.pid);
    return firstResponseMs(proxy, origins[0]).finally(proxy.kill);
  });
  yield lineOf('The same, as the first request to an idle new proxy', firstTimes);
}
