// Measures the machine's CPU and memory load, and computes how long to delay a load balancer's probe because of it.
import { freemem } from 'node:os';
import { createCpuGauge } from '../../base/cpu-usage.ts';
import type { Settings } from '../../settings/schema.ts';

const MEGABYTE = 1024 * 1024;
const MIN_SAMPLE_INTERVAL_MS = 1000;

export interface SystemLoad {
  readonly cpuPercent: number;
  readonly freeMemoryMb: number;
}

/** Returns a function that measures CPU usage since its previous call, or on the first call since its creation. */
export function createLoadGauge(): () => SystemLoad {
  const readBusyShare = createCpuGauge();
  let sampledAt = performance.now();
  let cpuPercent: number | undefined;
  return () => {
    if (cpuPercent === undefined || performance.now() - sampledAt >= MIN_SAMPLE_INTERVAL_MS) {
      cpuPercent = Math.round(100 * readBusyShare());
      sampledAt = performance.now();
    }
    return { cpuPercent, freeMemoryMb: Math.round(freemem() / MEGABYTE) };
  };
}

/** With this delay, a load balancer that prefers the fastest server sends fewer requests to a busy one. */
export function computeProbeDelay({ cpuPercent, freeMemoryMb }: SystemLoad, settings: Settings): number {
  const {
    probeMaxDelay,
    probeCpuThreshold,
    probeCpuFunction,
    probeCpuOffset,
    probeLowMemThreshold,
    probeLowMemOffset,
  } = settings;
  const excess = (cpuPercent - probeCpuThreshold) / (100 - probeCpuThreshold);
  const cpuDelayMs = excess > 0 ? probeCpuOffset + probeMaxDelay * excess ** probeCpuFunction : 0;
  const shortages = [probeLowMemThreshold, probeLowMemThreshold / 2].filter((limit) => freeMemoryMb < limit);
  return Math.round(Math.min(probeMaxDelay, cpuDelayMs + shortages.length * probeLowMemOffset));
}
