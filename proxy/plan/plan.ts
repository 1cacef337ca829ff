import type { ResourceKind } from '../../shared/api/control.ts';
import type { ArmChoice, Enrolment } from '../../shared/arm.ts';
import type { HeaderList } from '../base/http/headers.ts';
import type { Request } from '../base/http/message.ts';
import type { RewriteOptions, UrlVersion } from '../optimize/index.ts';
import type { CachePlan } from './cache-plan.ts';
import type { DiagnosticsPlan } from './diagnostics.ts';

export interface RequestedImageSize {
  readonly width: number;
  readonly height: number;
}

/** Every decision about a request. Later stages do not read the settings or Wax's headers again. */
export interface Plan extends ArmChoice {
  /** A readable explanation of the arm. If a rule decided, it names the rule. */
  readonly explanation: string;
  /** A description of the rule that set this URL's settings, if any. */
  readonly rule?: string;
  /** The request as the origin receives it: without Wax's parameters, headers and cookies. */
  readonly request: Request;
  readonly url: URL;
  /** The page or stylesheet that requested the resource. */
  readonly referrer?: URL;
  /** What the browser will use the response for. */
  readonly kind: ResourceKind;
  readonly rewriteOptions: RewriteOptions;
  readonly caching: CachePlan;
  readonly diagnostics: DiagnosticsPlan;

  /**
   * How much the response reveals of Wax. `hidden`: nothing. `discreet`: only the headers that caches need to keep the
   * arms apart. `open`: also the headers that name the arm.
   */
  readonly visibility: 'hidden' | 'discreet' | 'open';
  readonly setCookies: readonly string[];
  /** Per-request options that were ignored, and why. */
  readonly notices: readonly string[];
  /** Set if the query switched the arm: redirect the browser to this path and query. */
  readonly redirect?: string;

  /** Set if the URL is a versioned one that Wax generated. */
  readonly version?: UrlVersion;
  /** Overrides the media type that the origin sends. */
  readonly contentType?: string;
  readonly inPlace: boolean;
  readonly resize?: RequestedImageSize;
  readonly isTraced: boolean;

  readonly enrolment?: Enrolment;
  /** Distinguishes visitors in the results of a split test or experiment. */
  readonly visitorId?: string;

  /** Returns the plan updated with any PageSpeed options in the page's response headers. */
  withResponseOptions(headers: HeaderList): Plan;
}
