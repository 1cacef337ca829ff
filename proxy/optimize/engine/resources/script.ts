// Runs the filters on an external script.
import { mediaTypeOf } from '../../../base/http/media-type.ts';
import { findsOwnElement, whyUrlMatters } from '../../analysis/own-url.ts';
import type { Script } from '../../resources/assets.ts';
import { decodeResource } from '../../resources/encodings.ts';
import { Skip } from '../../resources/outcome.ts';
import type { UrlPayload } from '../../resources/rewrite-options.ts';
import { versionHash } from '../../urls/versioned-urls.ts';
import { runFilters, textBody } from '../engine.ts';
import { ResourceContext } from './resource-context.ts';
import type { ResourceLoader } from './resource-loader.ts';

export async function buildScript(
  loader: ResourceLoader,
  url: URL,
  payload: UrlPayload,
  keepsUrl: boolean,
): Promise<Script> {
  const { engine } = loader;
  const original = await loader.original(url, 'script', payload);
  const { source, filterConfig } = original;
  const { text, assumesUtf8 } = decodeResource(source.body, mediaTypeOf(source.headers).charset);
  if (!keepsUrl && findsOwnElement(text)) throw new Skip('it looks for its own element or URL, so both have to stay');

  const resources = new ResourceContext(loader, url.origin, filterConfig, payload);
  const draft = {
    content: text,
    url,
    filterConfig,
    options: filterConfig.options,
    codecs: engine.codecs.for(source),
    resources,
  };
  const notes = await runFilters(engine, filterConfig, (filter) => filter.scriptText?.(draft));
  const { body, contentType } = textBody(original, text, draft.content);
  const common = { url, source, filterConfig, payload, contentType, body, isPrivate: source.isPrivate, notes };
  const code = { text: draft.content, assumesUtf8, whyUrlMatters: whyUrlMatters(draft.content) };
  return { kind: 'script', ...common, ...code, hash: versionHash(body, filterConfig) };
}
