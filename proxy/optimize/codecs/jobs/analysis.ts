// Codec jobs that find out what a page's scripts and styles would notice.
import type { StoreEntry } from '../../../cache/stores/store.ts';
import type { InlineBlock } from '../../analysis/markup.ts';
import type { ScriptSummary } from '../../analysis/scripts/summarize-script.ts';
import type { BoxRule } from '../../analysis/styles/box-rules.ts';
import type { StyleSummary } from '../../analysis/styles/summarize-styles.ts';

const NO_BODY = Buffer.alloc(0);

async function summarize({ kind, text }: InlineBlock): Promise<ScriptSummary | StyleSummary> {
  if (kind === 'script') return (await import('../../analysis/scripts/summarize-script.ts')).summarizeScript(text);
  return (await import('../../analysis/styles/summarize-styles.ts')).summarizeStyles(text);
}

export const ANALYSIS_JOBS = {
  async summarizeScript(input: Buffer): Promise<StoreEntry<ScriptSummary | StyleSummary>> {
    return { meta: await summarize({ kind: 'script', text: input.toString() }), body: NO_BODY };
  },

  async summarizeStyles(input: Buffer): Promise<StoreEntry<ScriptSummary | StyleSummary>> {
    return { meta: await summarize({ kind: 'style', text: input.toString() }), body: NO_BODY };
  },

  /** Takes a JSON list of inline blocks. */
  async summarizeInline(input: Buffer): Promise<StoreEntry<(ScriptSummary | StyleSummary)[]>> {
    const blocks: InlineBlock[] = JSON.parse(input.toString());
    return { meta: await Promise.all(blocks.map(summarize)), body: NO_BODY };
  },

  async findBoxRules(input: Buffer): Promise<StoreEntry<BoxRule[]>> {
    const { findBoxRules } = await import('../../analysis/styles/box-rules.ts');
    return { meta: findBoxRules(input.toString()), body: NO_BODY };
  },
};
