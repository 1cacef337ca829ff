// Applies one transformation: fetches what it refers to, and runs its search in a codec process.

import { isUtf8 } from 'node:buffer';
import { decodeHTMLAttribute } from 'entities/decode';
import type { Note } from '../../../shared/api/control.ts';
import { isJavaScript, type MediaType, mediaTypeOf } from '../../base/http/media-type.ts';
import { errorMessageOf } from '../../base/problem.ts';
import type { SourceResource } from '../../cache/fetch/resource-fetcher.ts';
import type { Transformation } from '../../settings/groups/transformations.ts';
import type { Settings } from '../../settings/schema.ts';
import type { ResourceContext } from '../api/resource-context.ts';
import type { Codecs } from '../codecs/codecs.ts';
import type { SerializedRegExp, TransformStep } from '../codecs/transform/step.ts';
import { TRANSFORM_TIMEOUT_REASON } from '../codecs/transform/time-limit.ts';
import type { ServableAsset } from '../resources/assets.ts';
import { decodeText } from '../resources/encodings.ts';
import { reasonOf, Skip } from '../resources/outcome.ts';
import { resolveReference } from '../resources/reference.ts';
import type { VersionedUrls } from '../urls/versioned-urls.ts';
import { declaredEncoding } from './charset.ts';

const MAX_URLS = 200;
const BACKOFF_MS = 60_000;

export interface TransformContext {
  readonly url: URL;
  readonly transformations: readonly Transformation[];
  /** A browser displays it, unlike HTML that a script fetches. */
  readonly isPage: boolean;
  /** The page that loads it, where that is known. */
  readonly page?: URL;
  readonly resources: ResourceContext;
  readonly settings: Pick<Settings, 'transformationTimeoutMs' | 'defaultCharset'>;
  readonly versions: VersionedUrls;
  /** Expands the filters' expressions in the content of a transformation. */
  expand(content: string): Promise<string>;
  /** Fetches a resource that the settings name, from any origin. */
  fetchConfigured(url: URL): Promise<SourceResource>;
  /** Loads a resource that the content refers to, as its versioned URL would serve it. */
  loadVersioned(url: URL): Promise<ServableAsset>;
}

/** The content, as the transformations so far have left it. */
export interface TransformState {
  body: Buffer;
  readonly isPrivate: boolean;
  hasPrivateParts?: boolean;
  readonly encoding?: string;
  readonly type: MediaType;
}

type StepResult = Omit<Note, 'filter'>;
type Of<Type> = Extract<Transformation, { type: Type }>;

/**
 * A pattern that timed out is not tried again for a while. Otherwise every view of a dynamic page would block a codec
 * process.
 */
const backoffUntil = new WeakMap<Transformation, number>();

function serializePattern({ source, flags }: RegExp): SerializedRegExp {
  return { source, flags };
}

function codecsFor({ isPrivate, hasPrivateParts = false }: TransformState, { resources }: TransformContext): Codecs {
  return resources.codecsFor({ isPrivate: isPrivate || hasPrivateParts });
}

function searchOptions({ encoding }: TransformState, { settings }: TransformContext) {
  return { encoding, limitMs: settings.transformationTimeoutMs };
}

async function apply(state: TransformState, step: TransformStep, context: TransformContext): Promise<StepResult> {
  const options = { step, ...searchOptions(state, context) };
  const { meta: count, body } = await codecsFor(state, context).run('transform', state.body, options);
  state.body = body;
  if (count === 0) return { outcome: 'left', detail: 'it found nothing to change' };
  return { outcome: 'done', detail: `applied at ${count} ${count === 1 ? 'place' : 'places'}` };
}

async function insertUrl(
  state: TransformState,
  { url, insertionPoint }: Of<'insertUrl'>,
  context: TransformContext,
): Promise<StepResult> {
  const source = await context.fetchConfigured(new URL(url, context.url)).catch((error) => {
    throw new Skip(`${url}: ${reasonOf(error)}`);
  });
  const encoding = declaredEncoding(source.body, mediaTypeOf(source.headers));
  const text = decodeText(source.body, encoding ?? (isUtf8(source.body) ? 'utf-8' : (state.encoding ?? 'utf-8')));
  state.hasPrivateParts ||= source.isPrivate;
  // The preceding script may end in a comment, or without a semicolon.
  const separator = isJavaScript(state.type.essence) && state.body.length > 0 ? '\n;' : '';
  return apply(
    state,
    { type: 'insert', insertionPoint, content: insertionPoint === 'End' ? separator + text : text + separator },
    context,
  );
}

function baseOf(
  written: string,
  { urlBase, rootUrl }: Of<'autoUrlVersion'>,
  state: TransformState,
  { url, page }: TransformContext,
): URL {
  if (rootUrl) return new URL(rootUrl, url);
  const isSelf = urlBase === 'Self' || (urlBase === 'Auto' && !isJavaScript(state.type.essence));
  if (isSelf || page) return isSelf ? url : (page ?? url);
  if (/^(?:\/|https?:)/i.test(written)) return url;
  throw new Skip('it is relative to a page that the request does not name');
}

async function versionUrls(
  state: TransformState,
  transformation: Of<'autoUrlVersion'>,
  context: TransformContext,
): Promise<StepResult[]> {
  const { versions } = context;
  const pattern = serializePattern(transformation.pattern);
  const found = await codecsFor(state, context).run('findUrls', state.body, {
    pattern,
    ...searchOptions(state, context),
  });
  const results: StepResult[] = [];
  const version = async (written: string, index: number): Promise<[string, string][]> => {
    try {
      if (index >= MAX_URLS) throw new Skip(`more than ${MAX_URLS} URLs were found`);
      const address = state.type.essence === 'text/html' ? decodeHTMLAttribute(written) : written;
      const url = resolveReference(address, baseOf(address, transformation, state, context));
      if (!url) throw new Skip('it is not an HTTP URL');
      const file = await context.loadVersioned(url);
      state.hasPrivateParts ||= file.isPrivate;
      versions.cache(file);
      return [[written, versions.urlFor(file, written)]];
    } catch (error) {
      results.push({ outcome: 'left', detail: `${written.slice(0, 200)}: ${reasonOf(error)}` });
      return [];
    }
  };
  const urls = (await Promise.all(found.meta.slice(0, MAX_URLS + 1).map(version))).flat();
  return [await apply(state, { ...transformation, pattern, urls }, context), ...results];
}

async function dispatch(
  state: TransformState,
  transformation: Transformation,
  context: TransformContext,
): Promise<StepResult[]> {
  if (transformation.type === 'insertUrl') return [await insertUrl(state, transformation, context)];
  if (transformation.type === 'autoUrlVersion') return versionUrls(state, transformation, context);
  const pattern =
    'pattern' in transformation && transformation.pattern ? serializePattern(transformation.pattern) : undefined;
  const content = 'content' in transformation ? await context.expand(transformation.content) : undefined;
  return [await apply(state, { ...transformation, pattern, content } as TransformStep, context)];
}

/** Updates `state`, and returns what it did. */
export async function transform(
  state: TransformState,
  transformation: Transformation,
  context: TransformContext,
): Promise<StepResult[]> {
  if (performance.now() < (backoffUntil.get(transformation) ?? 0))
    throw new Skip(`${TRANSFORM_TIMEOUT_REASON} less than a minute ago`);
  try {
    return await dispatch(state, transformation, context);
  } catch (error) {
    if (errorMessageOf(error) === TRANSFORM_TIMEOUT_REASON)
      backoffUntil.set(transformation, performance.now() + BACKOFF_MS);
    throw error;
  }
}
