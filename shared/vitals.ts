// The web vitals that real-user measurement collects.

export const VITAL_NAMES = ['lcp', 'fcp', 'ttfb', 'cls', 'inp'] as const;
export type VitalName = (typeof VITAL_NAMES)[number];

/** In milliseconds, except for CLS, which has no unit. A page view may report only some of them. */
export type Vitals = Partial<Record<VitalName, number>>;
