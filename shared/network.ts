/** Network throttling between the browser and the proxy. */
export interface NetworkConditions {
  readonly downKbps: number;
  readonly upKbps: number;
  /** The round-trip time. */
  readonly latencyMs: number;
}

export const NETWORK_PRESETS = {
  none: { label: 'No throttling', network: null },
  '2mbps': { label: '2 Mbps, 70 ms', network: { downKbps: 2000, upKbps: 1000, latencyMs: 70 } },
  '1mbps': { label: '1 Mbps, 250 ms', network: { downKbps: 1000, upKbps: 500, latencyMs: 250 } },
  'slow-4g': { label: 'Slow 4G (1.6 Mbps, 150 ms)', network: { downKbps: 1600, upKbps: 750, latencyMs: 150 } },
} as const satisfies Record<string, { label: string; network: NetworkConditions | null }>;

export type NetworkPreset = keyof typeof NETWORK_PRESETS;

export const NETWORK_LIMITS = { minKbps: 16, maxKbps: 1_000_000, maxLatencyMs: 5000 } as const;
