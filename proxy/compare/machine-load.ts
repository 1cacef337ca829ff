import { availableParallelism, loadavg } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { createCpuGauge } from '../base/cpu-usage.ts';

const SAMPLE_MS = 500;
/** The load average per core above which timings become unreliable. A comparison itself causes a load of about one. */
const MAX_LOAD_PER_CORE = 2;
/** Unlike a load average, CPU usage does not count waiting processes, so it never exceeds the number of cores. */
const MAX_USAGE_PER_CORE = 0.9;

/** The number of busy cores. On Windows the load average is always 0, so CPU usage is sampled instead. */
export async function measureLoad(platform = process.platform): Promise<number> {
  if (platform !== 'win32') return Number(loadavg()[0]?.toFixed(2));
  const readBusyShare = createCpuGauge();
  await sleep(SAMPLE_MS);
  return Number((readBusyShare() * availableParallelism()).toFixed(2));
}

export function isOverloaded({ platform, load, cores }: { platform: string; load: number; cores: number }): boolean {
  return load > (platform === 'win32' ? MAX_USAGE_PER_CORE : MAX_LOAD_PER_CORE) * cores;
}
