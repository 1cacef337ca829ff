import type { BoxDeclaration, Filter } from '../../api/index.ts';
import { applied, featuresOf, naturalSizeOf, skipped } from '../../api/index.ts';
import { onPlainImages } from './image-usage.ts';

/** Without the attributes, one side scales when CSS limits the other. With them, it does so only if it is `auto`. */
function findDistortingDeclaration(style: readonly BoxDeclaration[]): BoxDeclaration | undefined {
  const isAuto = (side: string): boolean => style.some(([property, value]) => property === side && value === 'auto');
  return style.find(([property, value]) => {
    if (/^(?:auto|none|0|0px)$/.test(value)) return false;
    if (/width|inline-size|^flex/.test(property)) return !isAuto('height');
    return /height|block-size/.test(property) ? !isAuto('width') : property === 'aspect-ratio';
  });
}

export const insertImageDimensions: Filter = {
  name: 'insert_image_dimensions',
  summary: 'Gives an image that has no `width` and `height` its own, so that the page does not jump when it loads.',
  risk: 'It is distorted if a flex container or a script limits one side, or a script gives it another picture.',
  levels: ['testing'],
  exposes: ['imageAttribute', 'imageSource'],
  example: { before: '<img src="a.jpg">', after: '<img width="640" height="480" src="a.jpg">' },

  ...onPlainImages(async ({ image, element, page, style }) => {
    if (element.has('width') || element.has('height') || featuresOf(image.asset.filterConfig).size) return undefined;
    const limit = findDistortingDeclaration(await style());
    if (limit) return skipped(`${limit.join(': ')} would distort it`);

    const { width, height } = await naturalSizeOf(image.asset, page);
    element.set('width', String(width));
    element.set('height', String(height));
    return applied(`it is ${width}x${height}`);
  }),
};
