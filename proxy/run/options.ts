// The options of `launchProxy`, and the handle that it returns.
import type { LinkSettings } from '../../shared/api/control.ts';
import type { Fetch, Reply, Request } from '../base/http/message.ts';
import type { SettingsSource } from '../config/live-settings.ts';
import type { Logs } from '../control/logs/logs.ts';
import type { CertificateAuthority } from '../listen/certificates/certificate-authority.ts';
import type { Engine, Filter, PageViews } from '../optimize/index.ts';
import type { Settings } from '../settings/schema.ts';
import type { WorkerConfig } from './workers/protocol.ts';

export type RequestHandler = (request: Request) => Promise<Reply>;

export interface ProxyOptions {
  readonly home: string;
  readonly settings: Settings;
  /** The file in which exclusions are saved. Defaults to wax.config.json in the home folder. */
  readonly settingsFile?: string;
  /** If set, the settings are reloaded whenever that file changes. */
  readonly following?: SettingsSource;
  readonly host?: string;
  /** 0 picks a free port. */
  readonly port?: number;
  /** If set, Wax is a reverse proxy for this origin. */
  readonly origin?: string;
  /** Root certificates to trust in addition to those of the system and the settings. */
  readonly extraRoots?: readonly string[];
  /** Middleware between Wax and the origins, for every request in either arm. */
  readonly wrapFetch?: (fetch: Fetch) => Fetch;
  /** Middleware between the browser and Wax, for every request to an intercepted site. */
  readonly wrapServe?: (serve: RequestHandler) => RequestHandler;
  /** Restricts the destinations of WebSockets and tunnels, which bypass both middlewares. */
  readonly mayReach?: (host: string, port: number) => boolean;
  /** Set in a worker process. */
  readonly workerContext?: WorkerConfig & { readonly Logs: typeof Logs; announceDrop(key: string): void };
  readonly filters?: readonly Filter[];
  readonly env?: NodeJS.ProcessEnv;
  readonly now?: () => number;
  readonly random?: () => number;
  readonly warn?: (message: string) => void;
}

export interface RunningProxy {
  /** Such as `http://127.0.0.1:9298`. */
  readonly address: string;
  readonly port: number;
  /** The bearer token of the control API. */
  readonly token: string;
  /** A link to the dashboard, with its key. */
  readonly dashboard: string;
  /** A signed link to the list of past reports. A reverse proxy has none. */
  readonly reports?: string;
  readonly authority: CertificateAuthority;
  /** The optimizer engine of the current settings. */
  readonly engine: Engine;
  readonly views: PageViews;
  setLink(link: LinkSettings): void;
  /** Closes the browser's connections, so that its next page load opens new ones. */
  dropConnections(): void;
  /** Does the setup work that would otherwise delay the first HTTPS request. */
  prepareForHttps(): void;
  /** Resolves when no fetch or rewrite is in progress, and the logs are flushed. */
  idle(): Promise<void>;
  /** Stops accepting connections, and gives the responses in progress `drainTimeoutMs` to finish. */
  drain(): Promise<void>;
  close(): Promise<void>;
}
