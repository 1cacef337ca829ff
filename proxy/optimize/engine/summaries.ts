// Gets the analysis of scripts and stylesheets: from memory, or else from a codec process. Each content hash is analyzed once.

import { LRUCache } from 'lru-cache';
import type { SourceResource } from '../../cache/fetch/resource-fetcher.ts';
import { digest } from '../../cache/stores/store.ts';
import type { InlineBlock } from '../analysis/markup.ts';
import type { ScriptSummary } from '../analysis/scripts/summarize-script.ts';
import type { StyleSummary } from '../analysis/styles/summarize-styles.ts';
import type { CodecService } from '../codecs/codecs.ts';
import { Skip } from '../resources/outcome.ts';

const MAX_ANALYZED_BYTES = 3 * 1024 * 1024;
const MAX_CACHED_BYTES = 16 * 1024 * 1024;

type Summary = ScriptSummary | StyleSummary;

export class Summaries {
  readonly #codecs: CodecService;
  readonly #cache = new LRUCache<string, Summary>({
    maxSize: MAX_CACHED_BYTES,
    sizeCalculation: (summary) => 2 * JSON.stringify(summary).length,
  });

  constructor(codecs: CodecService) {
    this.#codecs = codecs;
  }

  /** Rejects with the reason when the script cannot be analyzed. */
  ofScript(source: SourceResource): Promise<ScriptSummary> {
    return this.#ofResource('summarizeScript', source) as Promise<ScriptSummary>;
  }

  ofStylesheet(source: SourceResource): Promise<StyleSummary> {
    return this.#ofResource('summarizeStyles', source) as Promise<StyleSummary>;
  }

  /** A page can have hundreds of event handlers, so all that are new go into one job. */
  async ofInline(blocks: readonly InlineBlock[]): Promise<Summary[]> {
    const keys = blocks.map(({ kind, text }) => `${kind} ${digest(text)}`);
    const summaries = keys.map((key) => this.#cache.get(key));
    const missing = blocks.filter((_, index) => !summaries[index]).map(({ kind, text }) => ({ kind, text }));
    const computed =
      missing.length > 0 ? [...(await this.#codecs.private.run('summarizeInline', JSON.stringify(missing))).meta] : [];
    return keys.map((key, index) => {
      const summary = summaries[index] ?? (computed.shift() as Summary);
      if (!summaries[index]) this.#cache.set(key, summary);
      return summary;
    });
  }

  async #ofResource(job: 'summarizeScript' | 'summarizeStyles', source: SourceResource): Promise<Summary> {
    const key = `${job} ${source.hash}`;
    const cached = this.#cache.get(key);
    if (cached) return cached;
    if (source.body.length > MAX_ANALYZED_BYTES) throw new Skip('it is too large to analyze');
    const { meta } = await this.#codecs.for(source).run(job, source.body);
    this.#cache.set(key, meta);
    return meta;
  }
}
