// Shows one image of a sprite behind an `<img>` that is itself transparent.
import type { ImageSize } from '../../api/index.ts';
import type { SpritePlacement } from './sprite.ts';

function percent(share: number): string {
  return `${Number((share * 100).toFixed(5))}%`;
}

/** A transparent image with the size of the one that it replaces, so that the layout stays the same. */
export function blankImageUrl({ width, height }: ImageSize): string {
  return `data:image/svg+xml,%3Csvg%20xmlns='http://www.w3.org/2000/svg'%20width='${width}'%20height='${height}'/%3E`;
}

/** Uses percentages, so that it scales with the element. `quote` surrounds the URL. */
export function spriteBackgroundCss({ url, sprite, slot }: SpritePlacement, quote = ''): string {
  const [x, y] = [slot.left / (sprite.width - slot.width), slot.top / (sprite.height - slot.height)];
  return [
    // The empty second layer lets a background colour still fill the padding.
    `background-image:url(${quote}${url}${quote}),none`,
    `background-position:${percent(x)} ${percent(y)}`,
    `background-size:${percent(sprite.width / slot.width)} ${percent(sprite.height / slot.height)}`,
    'background-repeat:no-repeat',
    'background-origin:content-box',
    'background-clip:content-box,border-box',
    'print-color-adjust:exact',
  ].join(';');
}
