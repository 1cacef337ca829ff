// What the flags of `compare`, `blame` and `tune` parse to. The library's options map to the same values. Every command
// loads this file, so it imports as little as possible.
import type { Level } from '../../shared/filters/catalogue.ts';
import { NETWORK_LIMITS, NETWORK_PRESETS, type NetworkConditions } from '../../shared/network.ts';
import { Problem } from '../base/problem.ts';
import type { TestConditions } from './conditions.ts';
import type { DeviceName } from './report.ts';

export interface VisitFlags {
  readonly level?: Level;
  readonly device: DeviceName | 'both';
  readonly cookie?: readonly string[];
  readonly header?: readonly string[];
  readonly storageState?: string;
  readonly script?: string;
  readonly ignore?: readonly string[];
  readonly block?: readonly string[];
  readonly allow?: readonly string[];
  readonly allowRedirect?: boolean;
  readonly live?: boolean;
  readonly timeout: number;
  readonly settle: number;
  readonly network?: TestConditions['network'];
}

export interface PageListFlags {
  readonly urls?: string;
  readonly sitemap?: string;
  readonly crawl?: number;
  readonly maxPages?: number;
}

export interface VariantFlags {
  readonly a: string;
  readonly b: string;
  readonly exclude?: readonly string[];
}

export interface TimingFlags {
  readonly runs: number;
  readonly out: string;
}

export interface CompareFlags extends VisitFlags, PageListFlags, VariantFlags, TimingFlags {
  readonly budget?: readonly string[];
  readonly baseline?: string;
  readonly tolerance?: number;
}

export const DEFAULT_MAX_PAGES = 10;
export const MAX_RUNS = 100;

export function parseNetwork(text: string): TestConditions['network'] {
  const preset = Object.entries(NETWORK_PRESETS).find(([name]) => name === text.toLowerCase())?.[1];
  if (preset) return { label: preset.label, link: preset.network };

  const [downKbps = 0, upKbps = 0, latencyMs = 0] = /^(\d+)\/(\d+)\/(\d+)$/.exec(text)?.slice(1).map(Number) ?? [];
  const { minKbps, maxKbps, maxLatencyMs } = NETWORK_LIMITS;
  if ([downKbps, upKbps].some((kbps) => kbps < minKbps || kbps > maxKbps) || latencyMs > maxLatencyMs) {
    const custom = `DOWN/UP/RTT, such as 5000/1000/40: kbps from ${minKbps} to ${maxKbps}, and ms up to ${maxLatencyMs}`;
    throw new Problem(`It must be ${Object.keys(NETWORK_PRESETS).join(', ')}, or ${custom}.`);
  }
  const link: NetworkConditions = { downKbps, upKbps, latencyMs };
  return { label: `${downKbps} kbps down, ${upKbps} kbps up, ${latencyMs} ms`, link };
}
