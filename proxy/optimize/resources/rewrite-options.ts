import type { ResourceKind } from '../../../shared/api/control.ts';
import type { FilterAdjustment, FilterConfig } from '../../../shared/filters/filter-config.ts';
import type { ContentCoding } from '../../base/http/content-coding.ts';
import type { Visitor } from '../../cache/fetch/resource-fetcher.ts';
import type { Transformation } from '../../settings/groups/transformations.ts';
import type { ClientCapabilities, ImageVariant } from './image-options.ts';

/**
 * The signed data in a versioned URL: all that any Wax needs, beyond its settings, to rebuild the resource. The field
 * names are a stored format.
 */
export interface UrlPayload {
  /** Adjustments from the rule and the experiment that applied to the page. */
  readonly configured?: readonly FilterAdjustment[];
  /** The page's per-request options. */
  readonly asked?: readonly FilterAdjustment[];
  /** Images in a stylesheet that keep their URL, because the page preloads them. */
  readonly pinned?: readonly string[];
  /** The page draws text with CSS only, so the fonts of its stylesheets may be split into subsets. */
  readonly fontsMaySplit?: boolean;
  /** The page links to the stylesheet's imports itself, so the sheet is served without them. */
  readonly hoisted?: true;
  /** The stylesheets of a bundle. */
  readonly members?: readonly string[];
  readonly variant?: ImageVariant;
  /** The filter that generates the resource, and its input. */
  readonly made?: { readonly by: string; readonly spec: unknown };
}

export type RuleDecision =
  | {
      readonly action: 'Include';
      readonly filterConfig: FilterConfig;
      readonly contentType?: string;
      readonly transformations: readonly Transformation[];
    }
  | { readonly action: 'Exclude' | 'Strip'; readonly explanation: string };

/** The part of a Plan that the optimizer uses. It reads nothing else of the request. */
export interface RewriteOptions {
  readonly filterConfig: FilterConfig;
  readonly payload: UrlPayload;
  readonly visitor: Visitor;
  /** The request had no cookies, so the visitor's only cookies are those that the page sets. */
  readonly hadNoCookies?: boolean;
  readonly capabilities: ClientCapabilities;
  /** The content codings that the client accepts, best first. */
  readonly codings: readonly ContentCoding[];
  /** How long a response waits for rewrites. */
  readonly deadlineMs: number;
  /** The page that the request is for or belongs to, where that is known. */
  readonly page?: URL;
  /**
   * The transformations of the requested URL's rule. Absent when the response must stay unchanged, as in the off arm.
   */
  readonly transformations?: readonly Transformation[];
  /** A rule may strip one of the page's resources, so the page is rewritten even if no filter is on. */
  readonly mayStrip?: boolean;
  /** Whether a URL is on the site's own origin, or on one that the settings authorize. */
  mayFetch(url: URL): boolean;
  /** What the rules decide for one of the page's resources. */
  ruleFor(url: URL, kind: ResourceKind, payload: UrlPayload): RuleDecision;
}
