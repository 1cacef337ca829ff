// Runs the filters on a stylesheet: first on its text, then on its imports, then on its images.

import type { Note } from '../../../../shared/api/control.ts';
import type { FilterConfig } from '../../../../shared/filters/filter-config.ts';
import { encodingForLabel } from '../../../base/encodings.ts';
import { mediaTypeOf } from '../../../base/http/media-type.ts';
import type { SheetDraft } from '../../api/content.ts';
import type { Filter } from '../../api/filter.ts';
import type { ReferenceHost } from '../../api/page-context.ts';
import type { ResourceContext } from '../../api/resource-context.ts';
import type { Image, Stylesheet, Subresource } from '../../resources/assets.ts';
import { Css, type CssPart } from '../../resources/css.ts';
import { withoutImports } from '../../resources/derived-assets.ts';
import { decodeResource } from '../../resources/encodings.ts';
import { BASELINE_CAPABILITIES } from '../../resources/image-options.ts';
import { Skip } from '../../resources/outcome.ts';
import { Reference, resolveReference } from '../../resources/reference.ts';
import type { UrlPayload } from '../../resources/rewrite-options.ts';
import { versionHash } from '../../urls/versioned-urls.ts';
import { enabledFilters, runFilters, textBody } from '../engine.ts';
import { encodeImage } from './image.ts';
import type { ResourceLoading } from './loading.ts';
import { createResourceContext } from './resource-context.ts';

export const MAX_IMPORT_DEPTH = 8;
export const MAX_IMPORTS = 100;
/** A sheet with more images, such as one of flags, uses few of them. They are optimized in place when requested. */
const MAX_IMAGES = 64;
const IMAGE_PATH = /\.(?:jpe?g|png|gif|webp|avif|svg)$/i;
const CHARSET_RULE = /^@charset "([^"]{0,40})";/;

/** The sheets through which this one was imported, and how many more imports the outermost may still flatten. */
interface ImportChain {
  readonly ancestors: readonly string[];
  readonly budget: { imports: number };
}

export interface CssInput {
  readonly text: string;
  readonly url: URL;
  readonly filterConfig: FilterConfig;
  readonly payload: UrlPayload;
  readonly isPrivate: boolean;
}

export interface CssResult {
  readonly css: Css;
  readonly notes: Note[];
  readonly subresources: Subresource[];
  readonly isPrivate: boolean;
  readonly assumesUtf8: boolean;
}

function asSubresource({ url, source, notes }: Stylesheet): Subresource {
  return { url, kind: 'style', notes, wireBytes: source.wireBytes, isInlined: true };
}

export function rewritesImageUrls({ reference, loads }: Filter): boolean {
  return reference !== undefined && loads?.includes('image') === true;
}

async function rewriteImages(
  loader: ResourceLoading,
  css: Css,
  { url, filterConfig, payload }: CssInput,
  context: ResourceContext,
) {
  const { engine } = loader;
  const filters = enabledFilters(engine, filterConfig).filter(rewritesImageUrls);
  const replacements = new Map<CssPart, CssPart[]>();
  const references = css.urls.flatMap((part) => {
    const target = resolveReference(part.written, part.base);
    // The images of an imported sheet have been rewritten already.
    if (!target || part.base !== url || part.inFontFace || !IMAGE_PATH.test(target.pathname)) return [];
    const write = (written: string): unknown => replacements.set(part, [{ ...part, written, raw: undefined }]);
    return [new Reference<Image>({ written: part.written, url: target, write }, engine.versions)];
  });
  const wanted = filters.length > 0 && new Set(references.map((image) => image.url.href)).size <= MAX_IMAGES;

  // One stylesheet serves every browser, so inlined images use a format that all browsers support.
  const host: ReferenceHost = {
    resources: context,
    wait: (work) => work,
    inlineLimit: () => filterConfig.options.cssImageInlineMaxBytes,
    encode: (image) => encodeImage(engine, image, BASELINE_CAPABILITIES),
  };
  const images = wanted ? references : [];
  await Promise.all(
    images.map(async (image) => {
      await image.load(async () => {
        if (payload.pinned?.includes(image.url.href)) throw new Skip('the page preloads it under this URL');
        return loader.image(image.url, { ...payload, pinned: undefined });
      });
      for (const filter of filters) await image.runFilter(filter, () => filter.reference?.(image, host));
    }),
  );
  return { css: css.withParts(replacements), images };
}

export async function optimizeCss(loader: ResourceLoading, input: CssInput, chain?: ImportChain): Promise<CssResult> {
  const { engine } = loader;
  const { url, filterConfig, payload } = input;
  const { ancestors, budget } = chain ?? { ancestors: [], budget: { imports: MAX_IMPORTS } };
  const codecs = engine.codecs.for(input);

  const context = createResourceContext(loader, url.origin, filterConfig, payload);
  const text = { content: input.text, url, filterConfig, options: filterConfig.options, codecs, resources: context };
  const notes = await runFilters(engine, filterConfig, (filter) => filter.cssText?.(text));

  const imported: Stylesheet[] = [];
  const sheet: SheetDraft = {
    ...text,
    content: Css.parse(text.content, await codecs.scanCss(text.content), url),
    markInlined: (child) => imported.push(child),
    async load({ written, base }) {
      const target = resolveReference(written, base);
      const path = [...ancestors, url.href];
      if (!target) throw new Skip('it is not an HTTP URL');
      if (path.includes(target.href)) throw new Skip('it imports itself');
      if (path.length > MAX_IMPORT_DEPTH || budget.imports-- <= 0) throw new Skip('there are too many imports');
      return buildStylesheet(loader, target, payload, { ancestors: path, budget });
    },
  };
  notes.push(...(await runFilters(engine, filterConfig, (filter) => filter.cssRules?.(sheet))));

  const { css, images } = await rewriteImages(loader, sheet.content, input, context);
  const loaded = images.filter((image) => image.isLoaded).map((image) => image.asset);
  const subresources: Subresource[] = [
    ...imported.flatMap((child) => [asSubresource(child), ...child.subresources]),
    ...images.map((image): Subresource => {
      const wireBytes = image.isLoaded ? image.asset.source.wireBytes : undefined;
      return {
        url: image.url,
        kind: 'image',
        notes: image.notes,
        isInlined: image.isInlined,
        servedAs: image.servedAs,
        wireBytes,
      };
    }),
  ];
  const isPrivate = [input, ...imported, ...loaded].some((part) => part.isPrivate);
  return { css, notes, subresources, isPrivate, assumesUtf8: imported.some((child) => child.assumesUtf8) };
}

export async function buildStylesheet(
  loader: ResourceLoading,
  url: URL,
  payload: UrlPayload,
  chain?: ImportChain,
): Promise<Stylesheet> {
  if (payload.hoisted) return withoutImports(await buildStylesheet(loader, url, { ...payload, hoisted: undefined }));
  const original = await loader.original(url, 'style', payload);
  const { source, filterConfig } = original;
  // An `@charset` rule that is readable as ASCII and names UTF-16 means UTF-8 (CSS Syntax, section 3.2).
  const declared = CHARSET_RULE.exec(source.body.toString('latin1', 0, 60))?.[1]?.replace(/^utf-16.*/i, 'utf-8');
  const label = mediaTypeOf(source.headers).charset ?? declared;
  const decoded = decodeResource(source.body, label);
  const text = decoded.text.replace(CHARSET_RULE, '');

  const result = await optimizeCss(loader, { text, url, filterConfig, payload, isPrivate: source.isPrivate }, chain);
  const importsInheritEncoding = result.css.imports.length > 0 || result.assumesUtf8;
  if (importsInheritEncoding && (encodingForLabel(label) ?? 'utf-8') !== 'utf-8') {
    throw new Skip('its imports inherit its encoding, which is not UTF-8');
  }
  const { body, contentType } = textBody(original, text, result.css.textAt(url));
  const assumesUtf8 = decoded.assumesUtf8 || result.assumesUtf8;
  const hash = versionHash(body, filterConfig);
  return { kind: 'style', ...result, url, source, filterConfig, payload, body, contentType, assumesUtf8, hash };
}
