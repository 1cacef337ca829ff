import { DEFAULT_DENSITIES } from '../../../settings/groups/images.ts';
import type { BoxDeclaration, ImageSize } from '../../api/index.ts';
import { coveringSize, featuresOf, naturalSizeOf, Skip } from '../../api/index.ts';
import type { PlainImage } from './image-usage.ts';
import { isUsedAtOtherSize } from './image-usage.ts';

interface Box extends ImageSize {
  /** Both sides are set, so neither follows the image's aspect ratio. */
  readonly isFixed: boolean;
}

/**
 * A browser blurs an image that it scales by a few percent, so one that cannot match pixel for pixel is made this much
 * larger.
 */
const HEADROOM = 1.5;
const PIXELS = /^(\d+(?:\.\d+)?)(?:px)?$/;

/** Whether a declaration can make an image larger than its `width` and `height` say, or show its natural size. */
function mayEnlarge([property, value]: BoxDeclaration): boolean {
  if (/^(?:max-|background)/.test(property) || /^(?:none|0|0px)$/.test(value)) return property === 'object-fit';
  if (property === 'object-fit') return !/^(?:fill|cover|contain)$/.test(value);
  if (property === 'transform') return /scale|matrix|perspective|var\(/.test(value);
  return true;
}

/** The box that an image's attributes or its `style` give it. Throws the reason if CSS may make it larger. */
async function declaredBox(plainImage: PlainImage): Promise<Box | undefined> {
  const { element } = plainImage;
  const inline = element.keyword('style') ?? '';
  const sideOf = (side: string): number => {
    const own = new RegExp(`(?:^|;)\\s*${side}\\s*:\\s*([\\d.]+px)\\s*(?:;|$)`).exec(inline)?.[1];
    return Number(PIXELS.exec(own ?? element.keyword(side) ?? '')?.[1] ?? 0);
  };
  const box = { width: sideOf('width'), height: sideOf('height') };
  if (box.width + box.height === 0) return undefined;

  const style = await plainImage.style();
  const isRelative = (['width', 'height'] as const).some((side) => element.has(side) && box[side] === 0);
  const agrees = ([property, value]: BoxDeclaration): boolean =>
    (property === 'height' && (value === `${box.height}px` || (value === 'auto' && box.width > 0))) ||
    (property === 'width' && value === `${box.width}px`);
  const enlarging = style.find((declaration) => !agrees(declaration) && mayEnlarge(declaration));
  if (enlarging) throw new Skip(`its size may be set by ${enlarging.join(': ')}`);
  if (isRelative) throw new Skip('its width or height is not in pixels');
  const isHeightAuto = style.some(([property, value]) => property === 'height' && value === 'auto');
  return { ...box, isFixed: box.width > 0 && box.height > 0 && !isHeightAuto };
}

function sizeAt(density: number, box: Box, natural: ImageSize): ImageSize {
  const ratio = natural.height / natural.width;
  const width = Math.ceil(Math.max(box.width, box.height / ratio) * density - 1e-6);
  const exact = { width, height: Math.round(width * ratio) };
  const keepsLayout = box.isFixed || Math.abs(exact.height - width * ratio) < 1e-6;
  return coveringSize(natural, keepsLayout ? exact : { width: width * HEADROOM, height: 0 });
}

export interface DensityCandidate {
  readonly density: number;
  /** Absent when the full-size image is needed. */
  readonly cover?: ImageSize;
}

/**
 * The sizes that an image needs at density 1 and at each of `responsiveImageDensities`, lowest first. Empty if the page
 * does not declare its size.
 */
export async function candidatesFor(plainImage: PlainImage): Promise<DensityCandidate[]> {
  const { image, page } = plainImage;
  const { filterConfig } = image.asset;
  const { responsiveImageDensities = DEFAULT_DENSITIES, size } = featuresOf(filterConfig);
  const box = size ? undefined : await declaredBox(plainImage);
  if (!box) return [];
  if (isUsedAtOtherSize(plainImage)) throw new Skip('the page shows it in several sizes, which now share one file');

  const natural = await naturalSizeOf(image.asset, page);
  const densities = [...new Set([1, ...responsiveImageDensities])].sort((a, b) => a - b);
  return densities.map((density) => {
    const cover = sizeAt(density, box, natural);
    const percent = (100 * cover.width * cover.height) / (natural.width * natural.height);
    return { density, cover: percent < filterConfig.options.imageLimitResizeAreaPercent ? cover : undefined };
  });
}
