import type { HeaderList } from '../../../base/http/headers.ts';
import type { PageContext } from '../../api/page-context.ts';
import type { PageProperties } from '../../beacon/property-cache.ts';
import type { DocumentState } from '../../html/document.ts';
import type { Deadline } from '../../resources/deadline.ts';
import type { RewriteOptions } from '../../resources/rewrite-options.ts';
import type { Engine } from '../engine.ts';
import type { PageView } from '../page-views.ts';
import type { ResourceLoader } from '../resources/resource-loader.ts';

/** What the parts that rewrite one page share. */
export interface PageDeps {
  readonly engine: Engine;
  readonly rewriteOptions: RewriteOptions;
  readonly document: DocumentState;
  readonly view: PageView;
  /** The response's headers. */
  readonly headers: HeaderList;
  readonly beacon?: PageContext['beacon'];
  readonly deadline: Deadline;
  readonly resourceLoader: ResourceLoader;
  readonly properties: PageProperties;
}
