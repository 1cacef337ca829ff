// Codec jobs that run the user's regular expressions and selectors, under a time limit.
import type { StoreEntry } from '../../../cache/stores/store.ts';
import { isPageStep, type SerializedRegExp, type TransformStep } from '../transform/step.ts';
import { computeTextChanges, findMatches } from '../transform/text-edits.ts';
import { runWithTimeLimit } from '../transform/time-limit.ts';

export interface PatternJobOptions {
  readonly encoding?: string;
  readonly limitMs: number;
}

export const PATTERN_JOBS = {
  /** Returns the new content, and the number of places that were changed. */
  async transform(
    input: Buffer,
    { step, encoding, limitMs }: PatternJobOptions & { step: TransformStep },
  ): Promise<StoreEntry<number>> {
    const { SpliceableText } = await import('../transform/splice.ts');
    const pageEdits = isPageStep(step) ? await import('../transform/page-edits.ts') : undefined;
    const source = new SpliceableText(input, encoding);
    const changes = runWithTimeLimit(limitMs, () =>
      isPageStep(step) ? pageEdits?.computePageChanges(source.text, step) : computeTextChanges(source.text, step),
    );
    return { meta: changes?.count ?? 0, body: source.applyEdits(changes?.edits ?? []) };
  },

  /** Returns the distinct values of the capture group `url`. */
  async findUrls(
    input: Buffer,
    { pattern, encoding, limitMs }: PatternJobOptions & { pattern: SerializedRegExp },
  ): Promise<StoreEntry<string[]>> {
    const { SpliceableText } = await import('../transform/splice.ts');
    const { text } = new SpliceableText(input, encoding);
    const urls = runWithTimeLimit(limitMs, () => findMatches(text, pattern).flatMap(({ groups }) => groups?.url ?? []));
    return { meta: [...new Set(urls)], body: Buffer.alloc(0) };
  },
};
