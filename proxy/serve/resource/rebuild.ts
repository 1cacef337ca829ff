// Rebuilds the resource behind a versioned URL from that URL's payload.

import { HeaderList } from '../../base/http/headers.ts';
import { HttpError } from '../../base/http/http-error.ts';
import type { Reply } from '../../base/http/message.ts';
import { explicitLifetimeOf, hasDirective } from '../../cache/http/freshness.ts';
import type { Engine, Filter, ServableAsset, UrlPayload, UrlVersion } from '../../optimize/index.ts';
import { BUNDLE_FOLDER, createResourceContext, longUrl, ResourceLoader, rebuildBundle } from '../../optimize/index.ts';
import type { Plan } from '../../plan/plan.ts';
import { SHORT_AND_PRIVATE, SHORT_SECONDS } from '../headers/lifetimes.ts';
import { withoutConditions } from '../headers/validators.ts';
import type { Services } from '../services.ts';

function generatingFilter({ made }: UrlPayload, { filters }: Engine): Filter | undefined {
  return filters.find(({ name }) => name === made?.by);
}

async function generate(
  { url, version, rewriteOptions: { filterConfig } }: Plan,
  payload: UrlPayload,
  loader: ResourceLoader,
): Promise<ServableAsset | undefined> {
  const { engine } = loader;
  const resources = createResourceContext(loader, url.origin, filterConfig, payload);
  const output = await generatingFilter(payload, engine)?.generate?.(payload.made?.spec as never, resources, {
    url,
    hash: version?.hash ?? '',
  });
  if (!output) return undefined;

  const { contentType, body, isPrivate, fingerprint } = output;
  const hash = engine.versions.hashOf(fingerprint);
  const headers = HeaderList.of(output.headers ?? {});
  const source = { url, headers, body, hash, wireBytes: output.replacedBytes ?? 0, isPrivate };
  const file: ServableAsset = {
    kind: 'opaque',
    url,
    source,
    filterConfig,
    payload,
    contentType,
    body,
    hash,
    isPrivate,
    notes: [],
  };
  engine.versions.cache(file);
  return file;
}

export async function rebuild(
  plan: Plan,
  version: UrlVersion,
  { engine }: Services,
): Promise<ServableAsset | undefined> {
  const { payload } = version;
  const { url, rewriteOptions } = plan;
  const loader = new ResourceLoader(engine, rewriteOptions, { areImagesRequested: payload.made !== undefined });
  if (payload.made) return generate(plan, payload, loader);
  if (payload.members) return rebuildBundle(loader, url.origin, payload);

  const file = await loader.any(url, payload);
  // This is an unchanged resource that is not a stylesheet, script or image. Wax only extends its cache
  // lifetime, so it is served only if it still has the hash in the URL.
  return file.kind !== 'opaque' || engine.versions.publicHash(file.hash) === version.hash ? file : undefined;
}

/**
 * The response when a resource can no longer be optimized: the origin's own, a redirect from a mapped URL to the
 * original URL, or an `@import` for each member of a bundle.
 */
export async function fallBack(plan: Plan, { payload, mapping }: UrlVersion, services: Services): Promise<Reply> {
  if (payload.members) {
    const imports = payload.members.map((path) => `@import ${JSON.stringify(longUrl(path, plan.url.origin).href)};\n`);
    const headers = HeaderList.of({ 'Content-Type': 'text/css', 'Cache-Control': 'private, max-age=0' });
    return { status: 200, headers, body: Buffer.from(imports.join('')) };
  }
  if (plan.url.pathname.includes(BUNDLE_FOLDER)) {
    throw new HttpError(404, 'This is not the URL of a bundle that this Wax made.', 'Reload the page that named it.');
  }
  if (mapping) {
    // The browser sends its cookies to the original URL, and the resource's relative URLs resolve correctly there.
    const headers = HeaderList.of({ Location: plan.url.href, 'Cache-Control': 'private, max-age=0' });
    return { status: 307, headers, body: Buffer.alloc(0) };
  }
  const reply = await services.fetch(withoutConditions(plan.request));
  const lifetime = explicitLifetimeOf(reply.headers, services.now());
  const mayLastLonger = lifetime === undefined || lifetime > SHORT_SECONDS * 1000;
  if (mayLastLonger && !hasDirective(reply.headers, 'no-store')) reply.headers.set('Cache-Control', SHORT_AND_PRIVATE);
  return reply;
}
