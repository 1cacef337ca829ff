// Assigns images to sprites, and draws a sprite when a browser requests it.
import type {
  Image,
  ImageSize,
  OutputResource,
  OutputSpec,
  ResourceContext,
  SourceResource,
  SpriteFormat,
  SpriteSlot,
} from '../../api/index.ts';
import {
  BASELINE_CAPABILITIES,
  featuresOf,
  layOutSprite,
  longUrl,
  qualityOf,
  Skip,
  shortUrl,
} from '../../api/index.ts';

/** An image that will go into a sprite. */
export interface SpriteTile extends ImageSize {
  readonly url: URL;
  readonly source: SourceResource;
  readonly format: SpriteFormat;
  readonly group?: string;
}

export interface SpritePlacement {
  /** The sprite's URL, without its origin where that is the page's. */
  readonly url: string;
  readonly sprite: ImageSize;
  readonly slot: SpriteSlot;
}

/** The filter that will draw a sprite, and the function that gives the sprite its URL. */
export interface SpritePublisher {
  readonly by: string;
  readonly resources: ResourceContext;
  publish(output: OutputSpec): string;
}

/** Includes the sizes, so that an image that has changed since is still where a cached page expects it. */
export interface SpriteSpec {
  readonly format: SpriteFormat;
  readonly tiles: readonly (readonly [url: string, width: number, height: number])[];
}

const FORMATS = { Gif: 'gif', Png: 'png', Jpg: 'jpeg' } as const;
/** No image of a sprite shows until the whole sprite has loaded, so a large image keeps its own request. */
const MAX_TILE_BYTES = 32_768;
const MAX_TILE_SIDE = 512;
const MAX_SPRITE_PIXELS = 4_000_000;
/** A sprite's URL lists its images, and servers limit the length of a URL. */
const MAX_PATH_CHARACTERS = 1500;

export function parseSize(size: string | undefined): ImageSize | undefined {
  const [width, height] = size?.split('x').map(Number) ?? [];
  return width && height ? { width, height } : undefined;
}

/** Rejects with the reason when the image would not look the same in a sprite. */
export async function tileOf({ url, source, filterConfig }: Image, resources: ResourceContext): Promise<SpriteTile> {
  const { meta } = await resources.codecsFor(source).run('measureTile', source.body);
  const { size, imageFormat, groupName } = featuresOf(filterConfig);
  const { width, height } = parseSize(size) ?? meta;
  const ownFormat = meta.isPhoto ? 'jpeg' : 'png';
  return { url, source, width, height, format: imageFormat ? FORMATS[imageFormat] : ownFormat, group: groupName };
}

/** For an image that is in no image set. */
export async function smallTileOf(image: Image, resources: ResourceContext): Promise<SpriteTile> {
  const isHeavy = image.source.body.length > MAX_TILE_BYTES && !featuresOf(image.filterConfig).size;
  const tile = isHeavy ? undefined : await tileOf(image, resources);
  if (!tile || Math.max(tile.width, tile.height) > MAX_TILE_SIDE) throw new Skip('it is too large for a sprite');
  return tile;
}

function batchesOf(tiles: readonly SpriteTile[], origin: string): SpriteTile[][] {
  const fits = (batch: readonly SpriteTile[]): boolean =>
    batch.reduce((sum, { url }) => sum + shortUrl(url, origin).length, 0) <= MAX_PATH_CHARACTERS &&
    batch.reduce((sum, { width, height }) => sum + width * height, 0) <= MAX_SPRITE_PIXELS;
  const batches: SpriteTile[][] = [];
  for (const tile of tiles) {
    const last = batches.at(-1);
    if (last && fits([...last, tile])) last.push(tile);
    else batches.push([tile]);
  }
  return batches;
}

function fingerprintOf(
  spec: SpriteSpec,
  sources: readonly (SourceResource | undefined)[],
  resources: ResourceContext,
): string {
  return JSON.stringify([spec, sources.map((source) => source?.hash), qualityIn(resources)]);
}

function qualityIn({ filterConfig }: ResourceContext): number {
  return qualityOf('jpeg', filterConfig.options, BASELINE_CAPABILITIES);
}

/** Packs tiles of one format into as few sprites as possible. The result is keyed by image URL. */
export function placeTogether(
  tiles: readonly SpriteTile[],
  { by, resources, publish }: SpritePublisher,
): Map<string, SpritePlacement> {
  const placements = batchesOf(tiles, resources.origin).flatMap((batch) => {
    const format = batch[0]?.format ?? 'png';
    const spec: SpriteSpec = {
      format,
      tiles: batch.map(({ url, width, height }) => [shortUrl(url, resources.origin), width, height]),
    };
    const fingerprint = fingerprintOf(
      spec,
      batch.map(({ source }) => source),
      resources,
    );
    const url = shortUrl(new URL(publish({ by, spec, fingerprint, at: format })), resources.origin);
    const sprite = layOutSprite(batch);
    return sprite.slots.map((slot, index) => [batch[index]?.url.href ?? '', { url, sprite, slot }] as const);
  });
  return new Map(placements);
}

/** Makes a sprite for each group and format that has two images or more. Their order in the page does not matter. */
export function placeInGroups(tiles: readonly SpriteTile[], publisher: SpritePublisher): Map<string, SpritePlacement> {
  const distinct = [...new Map(tiles.map((tile) => [tile.url.href, tile])).values()];
  const sorted = distinct.sort((a, b) => (a.url.href < b.url.href ? -1 : 1));
  const keyOf = ({ format, group = '' }: SpriteTile): string => `${format} ${group}`;
  const groups = [...new Set(sorted.map(keyOf))].map((key) => sorted.filter((tile) => keyOf(tile) === key));
  return new Map(groups.filter(({ length }) => length > 1).flatMap((group) => [...placeTogether(group, publisher)]));
}

/** An image that can no longer be fetched leaves its slot empty, and the others still show. */
export async function generateSprite(spec: SpriteSpec, resources: ResourceContext): Promise<OutputResource> {
  const load = async (url: string): Promise<SourceResource> =>
    (await tileOf(await resources.image(longUrl(url, resources.origin)), resources)).source;
  const sources = await Promise.all(spec.tiles.map(([url]) => load(url).catch(() => undefined)));
  const found = sources.filter((source) => source !== undefined);

  const tiles = spec.tiles.map(([, width, height], index) => ({
    width,
    height,
    bytes: sources[index]?.body.length ?? 0,
  }));
  const files = Buffer.concat(found.map(({ body }) => body));
  const { body } = await resources
    .codecsFor(...found)
    .run('drawSprite', files, { format: spec.format, quality: qualityIn(resources), tiles });
  return {
    contentType: `image/${spec.format}`,
    body,
    fingerprint: fingerprintOf(spec, sources, resources),
    isPrivate: found.some(({ isPrivate }) => isPrivate),
  };
}
