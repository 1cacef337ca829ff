// Codec jobs for CSS sprites.
import type { StoreEntry } from '../../../cache/stores/store.ts';
import type { DrawSpriteOptions, SpriteTileInfo } from '../sprites/draw.ts';

export const SPRITE_JOBS = {
  async measureTile(input: Buffer): Promise<StoreEntry<SpriteTileInfo>> {
    const { measureTile } = await import('../sprites/draw.ts');
    return { meta: await measureTile(input), body: Buffer.alloc(0) };
  },
  async drawSprite(input: Buffer, options: DrawSpriteOptions): Promise<StoreEntry<null>> {
    const { drawSprite } = await import('../sprites/draw.ts');
    return { meta: null, body: await drawSprite(input, options) };
  },
};
