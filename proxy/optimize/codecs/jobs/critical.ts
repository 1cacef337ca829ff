// Codec jobs for the critical rendering path: critical CSS, and a module's static imports.
import type { StoreEntry } from '../../../cache/stores/store.ts';

export const CRITICAL_JOBS = {
  async criticalCss(input: Buffer, names: readonly string[]): Promise<StoreEntry<null>> {
    const { extractCriticalCss } = await import('../css/critical.ts');
    return { meta: null, body: Buffer.from(extractCriticalCss(input.toString(), names)) };
  },

  /** Lists the scripts that a module imports statically. An import with attributes is JSON or CSS, and is skipped. */
  async listImports(input: Buffer): Promise<StoreEntry<string[]>> {
    const { parse } = await import('acorn');
    const { body } = parse(input.toString(), { ecmaVersion: 'latest', sourceType: 'module' });
    const specifiers = body.flatMap((node) =>
      'source' in node && node.source && node.attributes.length === 0 ? [String(node.source.value)] : [],
    );
    return { meta: specifiers, body: Buffer.alloc(0) };
  },
};
