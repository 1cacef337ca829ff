// The sets of `imageSets`, whose sprites are the same on every page.
import type { ImageSet } from '../../../settings/groups/sprites.ts';
import type { ResourceContext } from '../../api/index.ts';
import { reasonOf } from '../../api/index.ts';
import {
  parseSize,
  placeTogether,
  type SpritePlacement,
  type SpritePublisher,
  type SpriteTile,
  tileOf,
} from './sprite.ts';

/** The filter that serves the sprites of image sets, whether or not it is enabled. */
export const COMBINE_IMAGES = 'combine_images';

export function urlOfMember({ path }: ImageSet['images'][number], { origin }: ResourceContext): URL {
  return new URL(path, origin);
}

export function findImageSet(url: URL, resources: ResourceContext): ImageSet | undefined {
  const { imageSets } = resources.settings;
  return imageSets.find(({ images }) => images.some((member) => urlOfMember(member, resources).href === url.href));
}

/** Maps each image's URL to its position in a sprite, or to the reason why it has none. */
export async function placeSet(
  { images, format }: ImageSet,
  publisher: SpritePublisher,
): Promise<Map<string, SpritePlacement | string>> {
  const { resources } = publisher;
  const failures = new Map<string, string>();
  const tiles = await Promise.all(
    images.map(async (member): Promise<SpriteTile[]> => {
      const url = urlOfMember(member, resources);
      try {
        return [{ ...(await tileOf(await resources.image(url), resources)), ...parseSize(member.size), format }];
      } catch (error) {
        failures.set(url.href, reasonOf(error));
        return [];
      }
    }),
  );
  return new Map<string, SpritePlacement | string>([...failures, ...placeTogether(tiles.flat(), publisher)]);
}
