// Expands the sprite expressions in a transformation's content: `${imageset(SET,IMAGE,QUOTE)}` and `${1x1}`.
import { didYouMean } from '../../../../shared/did-you-mean.ts';
import type { ImageSet } from '../../../settings/groups/sprites.ts';
import type { OutputResource, ResourceContext } from '../../api/index.ts';
import { Skip, shortUrl } from '../../api/index.ts';
import { COMBINE_IMAGES, placeSet, urlOfMember } from './image-sets.ts';
import { spriteBackgroundCss } from './img-background.ts';
import type { SpritePublisher } from './sprite.ts';

const EXPRESSION = /\$\{(?:1x1|imageset\(([^()]*)\))\}/gi;

export const TRANSPARENT_PIXEL: OutputResource = {
  contentType: 'image/gif',
  body: Buffer.from('R0lGODlhAQABAIAAAAAAAAAAACH5BAEAAAAALAAAAAABAAEAAAICRAEAOw==', 'base64'),
  fingerprint: '1x1',
  isPrivate: false,
};

function findByName<Item extends { readonly name?: string }>(items: readonly Item[], name: string, what: string): Item {
  const item = items.find((one) => one.name?.toLowerCase() === name.toLowerCase());
  if (item) return item;
  const names = items.flatMap((one) => one.name ?? []);
  throw new Skip(`there is no ${what} named "${name}".${didYouMean(name, names)}`);
}

/**
 * Replaces each expression with the declarations that show its image. Rejects with the reason if one cannot be
 * expanded.
 */
export async function expandImageSets(content: string, resources: ResourceContext): Promise<string> {
  const publisher: SpritePublisher = { by: COMBINE_IMAGES, resources, publish: (output) => resources.publish(output) };
  const placed = new Map<ImageSet, Awaited<ReturnType<typeof placeSet>>>();
  const styleOf = async (list: string): Promise<string> => {
    const [setName = '', imageName = '', quote] = list.split(',').map((part) => part.trim());
    const set = findByName(resources.settings.imageSets, setName, 'image set');
    const member = findByName(set.images, imageName, `image in the set ${setName}`);
    const placements = placed.get(set) ?? (await placeSet(set, publisher));
    placed.set(set, placements);
    const placement = placements.get(urlOfMember(member, resources).href);
    if (typeof placement !== 'object') throw new Skip(`${member.path} is not in its sprite: ${placement}`);
    return `width:${placement.slot.width}px;height:${placement.slot.height}px;${spriteBackgroundCss(placement, quote)}`;
  };
  const pixel = resources.publish({
    by: COMBINE_IMAGES,
    spec: null,
    fingerprint: TRANSPARENT_PIXEL.fingerprint,
    at: 'gif',
  });

  const values: string[] = [];
  for (const [, list] of content.matchAll(EXPRESSION))
    values.push(list === undefined ? shortUrl(new URL(pixel), resources.origin) : await styleOf(list));
  return content.replace(EXPRESSION, () => values.shift() ?? '');
}
