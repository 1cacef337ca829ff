// Runs the filters on an external script.

import { mediaTypeOf } from '../../../base/http/media-type.ts';
import type { ScriptSummary } from '../../analysis/scripts/summarize-script.ts';
import type { Script } from '../../resources/assets.ts';
import { decodeResource } from '../../resources/encodings.ts';
import { Skip } from '../../resources/outcome.ts';
import type { UrlPayload } from '../../resources/rewrite-options.ts';
import { versionHash } from '../../urls/versioned-urls.ts';
import { runFilters, textBody } from '../engine.ts';
import type { ResourceLoading } from './loading.ts';
import { createResourceContext } from './resource-context.ts';

export async function buildScript(
  loader: ResourceLoading,
  url: URL,
  payload: UrlPayload,
  keepsUrl: boolean,
): Promise<Script> {
  const { engine } = loader;
  const original = await loader.original(url, 'script', payload);
  const { source, filterConfig } = original;
  const { text, assumesUtf8 } = decodeResource(source.body, mediaTypeOf(source.headers).charset);
  const summarize = (): Promise<ScriptSummary> => engine.summaries.ofScript(source);
  const summary = keepsUrl ? undefined : await summarize();
  if (summary?.readsOwnElement) throw new Skip('it looks for its own element or URL, so both have to stay');

  const resources = createResourceContext(loader, url.origin, filterConfig, payload);
  const draft = {
    content: text,
    url,
    filterConfig,
    options: filterConfig.options,
    codecs: engine.codecs.for(source),
    resources,
    summarize,
  };
  const notes = await runFilters(engine, filterConfig, (filter) => filter.scriptText?.(draft));
  const { body, contentType } = textBody(original, text, draft.content);
  const common = { url, source, filterConfig, payload, contentType, body, isPrivate: source.isPrivate, notes };
  const code = { text: draft.content, assumesUtf8, summary };
  return { kind: 'script', ...common, ...code, hash: versionHash(body, filterConfig) };
}
