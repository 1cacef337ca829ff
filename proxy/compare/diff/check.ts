// The interface of a check: one kind of difference between two variants of a page.
import type { Observer } from '../harness/visit/observer.ts';
import type { TimedRun } from '../harness/visit/timed-run.ts';
import type { Difference, PerSide } from '../report.ts';
import type { SnapshotDiff } from './snapshot-differ.ts';

/** What a check observed in one load, by checkpoint. A load that stopped at a failed step has fewer. */
export type ObservedLoad<Observation> = readonly Observation[];

/** A moment at which the variants are compared: after the page has loaded, and after each step. */
export interface Checkpoint<Observation> {
  /** The position in each `ObservedLoad`. 0 is the page as it first loaded. */
  readonly index: number;
  /** The name of the step that led here. */
  readonly step?: string;
  /** Every load of the reference so far. Whatever differs between them is no difference. */
  readonly reference: readonly ObservedLoad<Observation>[];
  /** The loads of the other variant, all of which reached this checkpoint. A difference must be in every one. */
  readonly variant: readonly ObservedLoad<Observation>[];
  readonly snapshotDiff: SnapshotDiff;
}

export interface TimedRunsInput<Observation> {
  readonly runs: PerSide<readonly TimedRun[]>;
  readonly reference: readonly ObservedLoad<Observation>[];
  /** The differences that were found at the checkpoints. */
  readonly known: readonly Difference[];
}

/**
 * A check collects its own data with `observe`, and compares it without a browser. `ReferencePage` repeats the loads,
 * names the step, and drops a difference that an earlier checkpoint has reported.
 */
export interface Check<Observation = unknown> extends Observer<Observation> {
  compare(checkpoint: Checkpoint<Observation>): Difference[];
  /** For a fault that may appear only on a slow network or in a repeat view. */
  compareTimedRuns?(input: TimedRunsInput<Observation>): Difference[];
}
