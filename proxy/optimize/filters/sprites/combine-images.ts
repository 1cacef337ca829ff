import type { ElementReference, Filter, FilterOutcome, Image, PageContext } from '../../api/index.ts';
import { applied, featuresOf, reasonOf, skipped } from '../../api/index.ts';
import { expandImageSets, TRANSPARENT_PIXEL } from './expressions.ts';
import { COMBINE_IMAGES, findImageSet, placeSet } from './image-sets.ts';
import { blankImageUrl, spriteBackgroundCss } from './img-background.ts';
import {
  generateSprite,
  placeInGroups,
  type SpritePlacement,
  type SpritePublisher,
  type SpriteSpec,
  smallTileOf,
} from './sprite.ts';

type Img = ElementReference<Image>;

/** With these attributes the browser may load another image or none, or a script depends on the one that it loads. */
const AFFECTS_LOADING = /^(?:on|data-(?:src|lazy|original)|(?:srcset|loading|crossorigin|referrerpolicy)$)/;

function whyNotInSprite({ element, attribute, written }: Img): string | undefined {
  const { policy } = element.scope;
  if (!policy.allowsDataImages || !policy.allowsInline('attribute'))
    return "the page's policy forbids a data URL or a style attribute";
  const hasOthers = attribute !== 'src' || element.place.parent?.name === 'picture';
  if (hasOthers || element.attributeNames.some((name) => AFFECTS_LOADING.test(name)))
    return 'it may not be loaded at all, or a script may replace it';
  if (/background|object-|\ball\s*:/.test(element.keyword('style') ?? '')) return 'its style would clash with a sprite';
  return written.includes('#') ? 'its URL has a fragment' : undefined;
}

/** Maps each image's URL to its position in a sprite, or to the reason why it has none. */
async function placeAll(images: readonly Img[], page: PageContext): Promise<Map<string, SpritePlacement | string>> {
  const { resources } = page;
  const publisher: SpritePublisher = {
    by: COMBINE_IMAGES,
    resources,
    publish: (output) => page.publish(output, 'image'),
  };
  const sets = new Set(images.flatMap(({ url }) => findImageSet(url, resources) ?? []));
  const inSets = await Promise.all([...sets].map((set) => placeSet(set, publisher)));

  const notInSets = images.filter(({ url }) => !findImageSet(url, resources));
  const measure = async ({ url, asset }: Img) =>
    [url.href, await smallTileOf(asset, resources).catch(reasonOf)] as const;
  const measured = await Promise.all(notInSets.map(measure));
  const tiles = measured.flatMap(([, tile]) => (typeof tile === 'string' ? [] : [tile]));
  const failures = measured.flatMap(([url, tile]) => (typeof tile === 'string' ? [[url, tile] as const] : []));
  return new Map([...inSets.flatMap((set) => [...set]), ...failures, ...placeInGroups(tiles, publisher)]);
}

function showFromSprite(image: Img, placement: SpritePlacement, page: PageContext): FilterOutcome {
  const { element, written, asset } = image;
  const { base, policy } = element.scope;
  const sprite = new URL(placement.url, page.url);
  if (!policy.allowsUrl('image', sprite)) return skipped("the page's policy does not allow a sprite's URL");

  const url = base.origin === page.url.origin ? placement.url : sprite.href;
  element.set(
    'style',
    [spriteBackgroundCss({ ...placement, url }), element.current('style')].filter(Boolean).join(';'),
  );
  if (featuresOf(asset.filterConfig).includeOriginalImageUrl) element.set('waxsrc', written);
  image.pointAtBundle(blankImageUrl(placement.slot));
  return applied('put into a sprite');
}

export const combineImages: Filter = {
  name: COMBINE_IMAGES,
  summary: 'Joins the small images of `<img>` elements into sprites, one for each format, `groupName` and image set.',
  risk: 'A script that reads or changes `src`, "Save image", and CSS that sets `object-fit` all meet a blank image.',
  levels: [],
  exposes: ['imageUrl', 'imageAttribute', 'imageSource', 'imagePixels', 'styleAttribute'],
  changesImages: true,
  spoilsPrint: true,
  loads: ['image'],
  example: {
    before: '<img src="home.png"><img src="cart.png">',
    after: '<img style="background-image:url(/wax.axd/cache/HASH.png?…),none;…" src="data:image/svg+xml,…">…',
  },

  async afterLoad(flushWindow, page) {
    const note = (image: Img, outcome: FilterOutcome): unknown =>
      outcome && image.notes.push({ filter: COMBINE_IMAGES, ...outcome });
    const images: Img[] = [];
    for (const image of flushWindow.elements('img').flatMap(({ references }) => references as Img[])) {
      if (image.attribute !== 'src' || !image.allows(combineImages)) continue;
      const obstacle = whyNotInSprite(image);
      if (obstacle) note(image, skipped(obstacle));
      else images.push(image);
    }

    const placements = await page.wait(placeAll(images, page));
    for (const image of images) {
      const placement = placements.get(image.url.href) ?? 'no other image could share a sprite with it';
      note(image, typeof placement === 'string' ? skipped(placement) : showFromSprite(image, placement, page));
    }
    return undefined;
  },

  expand: expandImageSets,
  generate: async (spec: SpriteSpec | null, resources) => (spec ? generateSprite(spec, resources) : TRANSPARENT_PIXEL),
};
