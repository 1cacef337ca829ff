import type { ResourceKind } from '../../../../shared/api/control.ts';
import type { Image, OriginalResource, Script, Stylesheet } from '../../resources/assets.ts';
import type { RewriteOptions, UrlPayload } from '../../resources/rewrite-options.ts';
import type { Engine } from '../engine.ts';

export type SubresourceKind = Exclude<ResourceKind, 'page'>;

/** The part of a `ResourceLoader` that builds stylesheets and scripts use to load more resources. */
export interface ResourceLoading {
  readonly engine: Engine;
  readonly rewriteOptions: RewriteOptions;
  original(url: URL, kind: SubresourceKind, payload: UrlPayload): Promise<OriginalResource>;
  stylesheet(url: URL, payload: UrlPayload): Promise<Stylesheet>;
  script(url: URL, payload: UrlPayload): Promise<Script>;
  image(url: URL, payload: UrlPayload): Promise<Image>;
}
