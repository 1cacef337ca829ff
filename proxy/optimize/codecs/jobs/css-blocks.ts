// The codec job that finds rules in a stylesheet.
import type { StoreEntry } from '../../../cache/stores/store.ts';
import type { CssBlock, CssBlockKind } from '../css/blocks.ts';

export const BLOCK_JOBS = {
  async findBlocks(input: Buffer, kind: CssBlockKind): Promise<StoreEntry<CssBlock[]>> {
    const { findCssBlocks } = await import('../css/blocks.ts');
    return { meta: findCssBlocks(input.toString(), kind), body: Buffer.alloc(0) };
  },
};
