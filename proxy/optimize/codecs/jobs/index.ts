// The jobs that a codec process can run. Each library is loaded by the first job that needs it.
// Job names are part of cache keys.

import type { StoreEntry } from '../../../cache/stores/store.ts';
import { ANALYSIS_JOBS } from './analysis.ts';
import { CRITICAL_JOBS } from './critical.ts';
import { BLOCK_JOBS } from './css-blocks.ts';
import { FONT_JOBS } from './fonts.ts';
import { IMAGE_JOBS } from './images.ts';
import { PATTERN_JOBS } from './patterns.ts';
import { SPRITE_JOBS } from './sprites.ts';
import { SVG_JOBS } from './svg.ts';
import { TEXT_JOBS } from './text.ts';

/**
 * Each lane has its own processes, so that a page never waits behind a queue of photos, a user's slow regular
 * expression or the analysis of a large bundle.
 */
const LANES = {
  text: { ...TEXT_JOBS, ...CRITICAL_JOBS, ...BLOCK_JOBS },
  media: { ...IMAGE_JOBS, ...SPRITE_JOBS, ...FONT_JOBS, ...SVG_JOBS },
  patterns: PATTERN_JOBS,
  analysis: ANALYSIS_JOBS,
};

export const JOBS = { ...LANES.text, ...LANES.media, ...LANES.patterns, ...LANES.analysis };

export type JobLane = keyof typeof LANES;
export type JobName = keyof typeof JOBS;
export type JobOptions<Name extends JobName> = Parameters<(typeof JOBS)[Name]>[1];
export type JobResult<Name extends JobName> = Awaited<ReturnType<(typeof JOBS)[Name]>>;

export interface CodecJob {
  readonly name: JobName;
  readonly input: Buffer;
  /** Part of the result's cache key, so it must be serializable as JSON. */
  readonly options?: unknown;
}

/** A job's result or, in `refusal`, why the job declined its input. */
export type JobOutcome = StoreEntry<{ readonly result?: unknown; readonly refusal?: string }>;

export function laneOf(name: JobName): JobLane {
  if (name in LANES.text) return 'text';
  if (name in LANES.analysis) return 'analysis';
  return name in LANES.media ? 'media' : 'patterns';
}
