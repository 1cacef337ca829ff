// Shared by the minifying filters.

import type { ContentDraft, Element, FilterOutcome, PageContext } from '../api/index.ts';
import { applied, skipped } from '../api/index.ts';

/** Uses the minified text if it is smaller. */
export function keepIfSmaller(draft: Pick<ContentDraft<string>, 'content'>, minified: string): FilterOutcome {
  const [before, after] = [Buffer.byteLength(draft.content), Buffer.byteLength(minified)];
  if (after >= before) return skipped('minifying does not make it smaller');
  draft.content = minified;
  return applied(`minified from ${before} to ${after} bytes`);
}

/** Why the text of a `<style>` or an inline `<script>` must not change, if it must not. */
export function whyInlineTextStays(block: Element, page: PageContext): string | undefined {
  if (!block.hasOnly('type', 'media', 'nonce')) return 'a script may find it by its attributes, and read its text';
  return page.whyNotInline(block.name === 'style' ? 'style' : 'script', '', block);
}
