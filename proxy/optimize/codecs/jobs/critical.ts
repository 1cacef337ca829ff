// The codec job that extracts critical CSS.
import type { StoreEntry } from '../../../cache/stores/store.ts';

export const CRITICAL_JOBS = {
  async criticalCss(input: Buffer, names: readonly string[]): Promise<StoreEntry<null>> {
    const { extractCriticalCss } = await import('../css/critical.ts');
    return { meta: null, body: Buffer.from(extractCriticalCss(input.toString(), names)) };
  },
};
