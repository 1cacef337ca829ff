// The codec job that minifies SVG.
import type { StoreEntry } from '../../../cache/stores/store.ts';

export const SVG_JOBS = {
  async minifySvg(input: Buffer): Promise<StoreEntry<null>> {
    const { minifySvgFile } = await import('../svg-minify.ts');
    return { meta: null, body: minifySvgFile(input) };
  },
};
