// Embeds images in report.html as `data:` URLs. The more images there are, the smaller each one gets, so that the file
// stays small enough to attach to a ticket.
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import sharp, { type Region, type Sharp } from 'sharp';
import type { Box, ImageFile, Report } from '../../report.ts';

const MAX_TOTAL_PIXELS = 90_000_000;
const PIXELS_PER_IMAGE = { min: 400_000, max: 8_000_000 };
/** WebP's maximum width and height. */
const MAX_SIDE = 16_383;
const CLOSE_UP = { margin: 24, width: 640, height: 320 };
const FRAME_WIDTH = { few: 200, many: 110 };
const FEW_SCREENSHOTS = 24;

function closeUpRegionOf(box: Box, imageFile: ImageFile): Region | undefined {
  const left = Math.max(0, Math.floor(box.x) - CLOSE_UP.margin);
  const top = Math.max(0, Math.floor(box.y) - CLOSE_UP.margin);
  const width = Math.min(imageFile.width - left, Math.ceil(box.width) + 2 * CLOSE_UP.margin);
  const height = Math.min(imageFile.height - top, Math.ceil(box.height) + 2 * CLOSE_UP.margin, 2 * CLOSE_UP.height);
  return width > 0 && height > 0 ? { left, top, width, height } : undefined;
}

/** An image that cannot be read yields undefined instead of an error: the report is still useful without it. */
export class ImageEmbedder {
  readonly #folder: string;
  readonly #pixelsPerImage: number;
  readonly #frameWidth: number;
  readonly #frames = new Map<string, { name: string; source: Promise<string | undefined> }>();

  constructor({ pages }: Report, folder: string) {
    const count = 3 * pages.flatMap((page) => [page, ...page.steps]).filter(({ screenshots }) => screenshots).length;
    this.#folder = folder;
    this.#pixelsPerImage = Math.min(PIXELS_PER_IMAGE.max, Math.max(PIXELS_PER_IMAGE.min, MAX_TOTAL_PIXELS / count));
    this.#frameWidth = count > FEW_SCREENSHOTS ? FRAME_WIDTH.many : FRAME_WIDTH.few;
  }

  screenshot(imageFile: ImageFile): Promise<string | undefined> {
    const { width, height } = imageFile;
    const scale = Math.min(1, Math.sqrt(this.#pixelsPerImage / (width * height)), MAX_SIDE / Math.max(width, height));
    const [scaledWidth, scaledHeight] = [width, height].map((side) => Math.max(1, Math.floor(side * scale)));
    return this.#embed(imageFile, scale < 1 ? 65 : 80, (image) =>
      image.resize(scaledWidth, scaledHeight, { fit: 'fill' }),
    );
  }

  async closeUp(imageFile: ImageFile, box: Box): Promise<string | undefined> {
    const region = closeUpRegionOf(box, imageFile);
    const size = { width: CLOSE_UP.width, height: CLOSE_UP.height, fit: 'inside', withoutEnlargement: true } as const;
    return region && this.#embed(imageFile, 85, (image) => image.extract(region).resize(size));
  }

  /**
   * Returns the CSS class that shows a frame. A filmstrip repeats frames, so each is embedded once, in `frameStyles`.
   */
  frame(imageFile: ImageFile): string {
    const entry = this.#frames.get(imageFile.path) ?? {
      name: `f${this.#frames.size}`,
      source: this.#embed(imageFile, 55, (image) =>
        image.resize({ width: this.#frameWidth, withoutEnlargement: true }),
      ),
    };
    this.#frames.set(imageFile.path, entry);
    return entry.name;
  }

  async frameStyles(): Promise<string> {
    const rules = [...this.#frames.values()].map(async ({ name, source }) => {
      const url = await source;
      return url ? `.frame.${name}{background-image:url(${url})}` : '';
    });
    return (await Promise.all(rules)).join('');
  }

  async #embed({ path }: ImageFile, quality: number, transform: (image: Sharp) => Sharp): Promise<string | undefined> {
    try {
      // Pass a buffer: given a path, sharp keeps the file open, and on Windows the folder could then not be removed.
      const image = sharp(await readFile(join(this.#folder, path)));
      const bytes = await transform(image).webp({ quality, effort: 2 }).toBuffer();
      return `data:image/webp;base64,${bytes.toString('base64')}`;
    } catch {
      return undefined;
    }
  }
}
