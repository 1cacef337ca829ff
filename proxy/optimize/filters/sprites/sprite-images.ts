import type { CssBlock, Filter, TextDraft } from '../../api/index.ts';
import {
  applied,
  cssUrl,
  reasonOf,
  replaceRules,
  resolveReference,
  Skip,
  skipped,
  withDeclarations,
} from '../../api/index.ts';

import { type Background, backgroundOf, subjectsChangedBy, targetsAny } from './background.ts';
import { generateSprite, placeInGroups, type SpritePlacement, type SpriteTile, smallTileOf } from './sprite.ts';

const name = 'sprite_images';
/** A sheet with more images, such as one of flags, uses few of them. */
const MAX_IMAGES = 128;

interface Candidate {
  readonly block: CssBlock;
  readonly background: Background;
}

async function tileFor(
  { written, left, top, width, height }: Background,
  { url, resources }: TextDraft,
): Promise<SpriteTile> {
  const target = resolveReference(written, url);
  if (!target || written.includes('#')) throw new Skip('it is not a file of its own');
  if (resources.payload.pinned?.includes(target.href)) throw new Skip('the page preloads it under this URL');
  const image = await resources.image(target);
  if (!image.filterConfig.filters.includes(name)) throw new Skip(`a rule turns ${name} off for it`);
  const tile = await smallTileOf(image, resources);
  if (tile.format === 'jpeg') throw new Skip('it is a photo');
  if (left + width > tile.width || top + height > tile.height) throw new Skip('its box is larger than it is');
  return tile;
}

function fromSprite({ block, background }: Candidate, { url, slot }: SpritePlacement): string {
  // A shorthand keeps its colour. Its image is removed, since the longhands after it replace that.
  const declarations = block.declarations.map((declaration) =>
    declaration.name === 'background'
      ? { ...declaration, value: declaration.value.replace(/url\([^)]*\)/i, 'none') }
      : declaration,
  );
  const position = `-${slot.left + background.left}px -${slot.top + background.top}px`;
  return withDeclarations(
    { ...block, declarations },
    { 'background-image': cssUrl(url), 'background-position': position },
  );
}

export const spriteImages: Filter = {
  name,
  summary: 'Joins the PNG and GIF backgrounds of a stylesheet into one image, where their rules give a size in pixels.',
  risk: 'Another rule that enlarges the box or moves the background brings other images into view.',
  levels: ['testing'],
  exposes: ['cssUrl'],
  changesImages: true,
  example: {
    before:
      '.a{width:16px;height:16px;background-image:url(home.png)}.b{width:16px;height:16px;background-image:url(cart.png)}',
    after:
      '.a{width:16px;height:16px;background-image:url("/wax.axd/cache/NAME.png?wax-srv=HASH");background-position:…}.b{…}',
  },

  async cssText(draft) {
    if (!/background[^;{}]{0,200}url\(/i.test(draft.content)) return undefined;
    const { meta: blocks } = await draft.codecs.run('findBlocks', draft.content, 'styleRules');
    const reasons = new Set<string>();
    const candidates: Candidate[] = [];
    for (const block of blocks) {
      try {
        const background = backgroundOf(block);
        if (background) candidates.push({ block, background });
      } catch (error) {
        reasons.add(reasonOf(error));
      }
    }
    if (candidates.length > MAX_IMAGES) return skipped(`it has more than ${MAX_IMAGES} backgrounds`);

    const tiles = new Map<Candidate, SpriteTile>();
    await Promise.all(
      candidates.map((candidate) =>
        tileFor(candidate.background, draft).then(
          (tile) => tiles.set(candidate, tile),
          (error) => reasons.add(reasonOf(error)),
        ),
      ),
    );
    const usable = new Set([...tiles.keys()].map(({ block }) => block));
    const changed = subjectsChangedBy(blocks.filter((block) => !usable.has(block)));
    for (const candidate of [...tiles.keys()].filter(({ block }) => targetsAny(block, changed))) {
      tiles.delete(candidate);
      reasons.add('another rule changes its box or its background');
    }

    const { resources } = draft;
    const placements = placeInGroups([...tiles.values()], {
      by: name,
      resources,
      publish: (sprite) => resources.publish(sprite),
    });
    const replacements = new Map<CssBlock, string>();
    for (const [candidate, tile] of tiles) {
      const placement = placements.get(tile.url.href);
      if (placement) replacements.set(candidate.block, fromSprite(candidate, placement));
      else reasons.add('no other image could share a sprite with it');
    }
    const left = [...reasons].sort().map((reason) => `an image stays: ${reason}`);
    if (replacements.size === 0) return left.length > 0 ? skipped(left.join('; ')) : undefined;
    draft.content = replaceRules(draft.content, replacements);
    return applied([`put ${placements.size} backgrounds into a sprite`, ...left].join('; '));
  },

  generate: generateSprite,
};
