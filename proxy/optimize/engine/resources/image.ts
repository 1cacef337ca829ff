// Runs the filters on an image, and encodes it with the options that they set.

import type { Note } from '../../../../shared/api/control.ts';
import type { DescribeResult, ImageDraft } from '../../api/content.ts';
import type { EncodedImage } from '../../codecs/images/encoded-image.ts';
import { type ImageConversion, type RecompressOptions, sniffImageFormat } from '../../codecs/images/options.ts';
import type { Image } from '../../resources/assets.ts';
import type { ClientCapabilities, ImageSize } from '../../resources/image-options.ts';
import { maxPixelsOf, qualityOf } from '../../resources/image-quality.ts';
import { ALL_FILTERS, applied, reasonOf, skipped } from '../../resources/outcome.ts';
import { type Engine, runFilters } from '../engine.ts';

export type ImageInput = Pick<Image, 'body' | 'contentType' | 'filterConfig' | 'isPrivate'> &
  Partial<Pick<Image, 'payload'> & Pick<ImageDraft, 'mayBeData'>>;

interface FilterRequest {
  readonly filter: string;
  readonly route?: ImageConversion;
  readonly describe?: DescribeResult;
}

function initialOptions(
  { filterConfig: { options }, payload }: ImageInput,
  capabilities: ClientCapabilities,
): RecompressOptions {
  return {
    routes: [],
    cover: payload?.variant?.cover,
    fallbackQuality: qualityOf('jpeg', options, capabilities),
    limits: {
      pixels: maxPixelsOf(options),
      bytesPercent: options.imageLimitOptimizedPercent,
      areaPercent: options.imageLimitResizeAreaPercent,
    },
  };
}

async function runCodec(draft: ImageDraft, requests: readonly FilterRequest[]): Promise<Note[]> {
  const before = draft.content.body.length;
  const { meta, body } = await draft.codecs.run('recompressImage', draft.content.body, draft.encodeOptions);
  const type = meta.route ? `image/${meta.route.format}` : draft.content.type;
  if (body.length > 0) draft.content = { type, body };

  const scale = meta.scaledTo ? ` of ${meta.scaledTo.width}x${meta.scaledTo.height}` : '';
  const offers = requests.filter((request) => request.route);
  const chosen = offers.find(({ route }) => route?.for === meta.route?.for && route?.format === meta.route?.format);
  return requests.flatMap((request) => {
    let outcome = request.describe?.(meta);
    if (request === chosen) outcome = applied(`from ${before} to ${body.length} bytes, as ${type}${scale}`);
    if (request === offers[0] && !meta.route) outcome = skipped('recompressing does not make it smaller');
    return outcome ? [{ filter: request.filter, ...outcome }] : [];
  });
}

/** `size` is the value of the `waxsize` query parameter. `page` is the URL of the page that shows the image. */
export async function encodeImage(
  engine: Engine,
  image: ImageInput,
  capabilities: ClientCapabilities,
  size?: ImageSize,
  page?: string,
): Promise<EncodedImage & { notes: Note[] }> {
  const { filterConfig } = image;
  const requests: FilterRequest[] = [];
  let currentFilter = ALL_FILTERS;
  const draft: ImageDraft & { encodeOptions: RecompressOptions } = {
    content: { type: image.contentType, body: image.body },
    filterConfig,
    options: filterConfig.options,
    // A client can request any number of sizes, so these results are not stored on disk.
    codecs: engine.codecs.for(size ? { isPrivate: true } : image, page),
    capabilities,
    variant: image.payload?.variant,
    format: sniffImageFormat(image.body),
    mayBeData: image.mayBeData ?? false,
    encodeOptions: initialOptions(image, capabilities),
    allowFormat(route) {
      draft.encodeOptions = { ...draft.encodeOptions, routes: [...draft.encodeOptions.routes, route] };
      requests.push({ filter: currentFilter, route });
    },
    configure(changes, describe) {
      draft.encodeOptions = { ...draft.encodeOptions, ...changes };
      requests.push({ filter: currentFilter, describe });
    },
  };
  const notes = await runFilters(engine, filterConfig, (filter) => {
    currentFilter = filter.name;
    return filter.imageBytes?.(draft);
  });
  if (size) {
    currentFilter = 'waxsize';
    draft.configure({ size }, () => applied(`resized to ${size.width}x${size.height}`));
  }

  if (requests.length > 0 || (draft.format && draft.encodeOptions.cover)) {
    const blamedFilter = size
      ? currentFilter
      : ((requests.find((request) => request.route) ?? requests[0])?.filter ?? ALL_FILTERS);
    const noteFailure = (error: unknown): Note[] => [
      { filter: blamedFilter, outcome: 'left', detail: reasonOf(error) },
    ];
    notes.push(...(await runCodec(draft, requests).catch(noteFailure)));
  }
  return { ...draft.content, notes };
}
