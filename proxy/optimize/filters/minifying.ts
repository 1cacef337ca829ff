// Shared by the minifying filters.

import type { ContentDraft, PageContext } from '../api/filter.ts';
import type { Element } from '../html/element.ts';
import { isChanged, type Script, type Stylesheet } from '../resources/assets.ts';
import { applied, type FilterOutcome, skipped } from '../resources/outcome.ts';
import type { Reference } from '../resources/reference.ts';

/** Uses the minified text if it is smaller. */
export function keepIfSmaller(draft: Pick<ContentDraft<string>, 'content'>, minified: string): FilterOutcome {
  const [before, after] = [Buffer.byteLength(draft.content), Buffer.byteLength(minified)];
  if (after >= before) return skipped('minifying does not make it smaller');
  draft.content = minified;
  return applied(`minified from ${before} to ${after} bytes`);
}

/** A changed resource needs a versioned URL, because a script may check the integrity of the origin's URL. */
export function versionIfChanged(reference: Reference<Stylesheet | Script>): FilterOutcome {
  if (isChanged(reference.asset)) reference.useVersionedUrl();
  return undefined;
}

/** Why the text of a `<style>` or an inline `<script>` must not change, if it must not. */
export function whyInlineTextStays(block: Element, page: PageContext): string | undefined {
  if (!block.hasOnly('type', 'media', 'nonce')) return 'a script may find it by its attributes, and read its text';
  return page.whyNotInline(block.name === 'style' ? 'style' : 'script', '', block);
}
