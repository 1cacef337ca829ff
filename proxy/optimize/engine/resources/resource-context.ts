// The engine's implementation of the `ResourceContext` that filters receive.

import type { FilterConfig } from '../../../../shared/filters/filter-config.ts';
import { digest } from '../../../cache/stores/store.ts';
import type { OutputSpec, ResourceContext } from '../../api/resource-context.ts';
import { withDeadline } from '../../resources/deadline.ts';
import type { UrlPayload } from '../../resources/rewrite-options.ts';
import type { ResourceLoading } from './loading.ts';

/** The URL of a generated resource, without its version. */
export function outputUrl({ by, spec, at }: OutputSpec, bundleFolder: URL): URL {
  return typeof at === 'string' ? new URL(`${digest(by, JSON.stringify(spec)).slice(0, 8)}.${at}`, bundleFolder) : at;
}

export function createResourceContext(
  loader: ResourceLoading,
  origin: string,
  filterConfig: FilterConfig,
  payload: UrlPayload,
): ResourceContext {
  const { settings, versions, stores, codecs, singleFlight } = loader.engine;
  const inherited: UrlPayload = { configured: payload.configured, asked: payload.asked };
  return {
    origin,
    filterConfig,
    payload,
    settings,
    urls: versions,
    store: stores.shared,
    ruleFor: (url, kind) => loader.rewriteOptions.ruleFor(url, kind, inherited),
    codecsFor: (...inputs) => codecs.for({ isPrivate: inputs.some(({ isPrivate }) => isPrivate) }),
    stylesheet: (url, ownPayload = inherited) => loader.stylesheet(url, ownPayload),
    script: (url) => loader.script(url, inherited),
    image: (url) => loader.image(url, inherited),
    original: (url, kind) => loader.original(url, kind, inherited),
    publish: (output) =>
      versions.urlFor({
        url: outputUrl(output, versions.bundleFolder(origin)),
        hash: versions.hashOf(output.fingerprint),
        payload: { ...inherited, made: { by: output.by, spec: output.spec } },
      }),
    withinDeadline(work, minMs = 0) {
      singleFlight.track(work);
      return withDeadline(Math.max(settings.rewriteDeadlineMs, minMs), work);
    },
  };
}
