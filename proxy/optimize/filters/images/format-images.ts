import type { Filter } from '../../api/index.ts';
import { applied, featuresOf, qualityOf, skipped } from '../../api/index.ts';

const FORMATS = { Gif: 'gif', Png: 'png', Jpg: 'jpeg' } as const;

export const formatImages: Filter = {
  name: 'format_images',
  summary:
    'Gives images the `imageFormat` and the `size` that the settings or a rule name. Without them it does nothing.',
  risk: 'A new size changes the layout. JPEG has no transparency, and GIF has 256 colours.',
  levels: ['core', 'bandwidth'],
  exposes: [],
  enables: 'imageFormatSettings',
  changesImages: true,
  example: { before: 'chart.png: 256x192', after: 'chart.png: 20x20' },

  imageBytes({ filterConfig, options, capabilities, content, configure }) {
    const { imageFormat, size } = featuresOf(filterConfig);
    if (!imageFormat && !size) return;
    if (content.type.startsWith('image/svg')) return skipped('it is not made of pixels');
    if (size) {
      const [width = 1, height = 1] = size.split('x').map(Number);
      configure({ size: { width, height } }, () => applied(`resized to ${size}`));
    }
    if (!imageFormat) return;
    const format = FORMATS[imageFormat];
    const quality = format === 'jpeg' ? qualityOf(format, options, capabilities) : undefined;
    return configure({ forced: { format, quality } }, () => applied(`converted to image/${format}`));
  },
};
