// Serves the status, metrics and statistics paths, which a load balancer or a monitor may read without the token.
import { setTimeout as sleep } from 'node:timers/promises';
import { API_PATH } from '../../../shared/api/control.ts';
import { createAddressMatcher, isLoopback } from '../../base/http/addresses.ts';
import { createReply, type Reply, type Request, urlOf } from '../../base/http/message.ts';
import type { Settings } from '../../settings/schema.ts';
import { ApiError, isFromPage, jsonReply } from '../api-replies.ts';
import { buildHealthStatus, formatHealthXml, formatStatistics, type HealthSnapshot } from './health.ts';
import { formatMetrics } from './metrics.ts';
import { computeProbeDelay, createLoadGauge } from './system-load.ts';

const STATUS_PATH = `${API_PATH}status`;
const METRICS_PATH = `${API_PATH}metrics`;

export interface MonitoringDeps {
  readonly isReverse: boolean;
  settings(): Settings;
  snapshot(): Omit<HealthSnapshot, 'load'>;
}

export class Monitoring {
  readonly #deps: MonitoringDeps;
  readonly #measureLoad = createLoadGauge();

  constructor(deps: MonitoringDeps) {
    this.#deps = deps;
  }

  handlesPath(target: string): boolean {
    const [path = ''] = target.split('?', 1);
    const { monitoring, statisticsPaths } = this.#deps.settings();
    return statisticsPaths.includes(path) || (monitoring && (path === STATUS_PATH || path === METRICS_PATH));
  }

  /**
   * A web page in a trusted client's browser is not trusted. Neither is a visitor whose request a trusted client
   * forwards.
   */
  isTrustedClient(request: Request): boolean {
    const { client } = request;
    const { trustedClients, stealthMode } = this.#deps.settings();
    if (!client || client.isForwarder || isFromPage(request)) return false;
    if (trustedClients) return createAddressMatcher(trustedClients)(client.address);
    return isLoopback(client.address) && !(this.#deps.isReverse && stealthMode);
  }

  async handle(request: Request): Promise<Reply> {
    if (request.method !== 'GET' && request.method !== 'HEAD')
      throw new ApiError(405, 'Only GET and HEAD are allowed here.');
    const { pathname, searchParams } = urlOf(request);
    const snapshot = { ...this.#deps.snapshot(), load: this.#measureLoad() };
    if (pathname === METRICS_PATH) return createReply(200, 'text/plain; version=0.0.4', formatMetrics(snapshot));
    if (pathname !== STATUS_PATH) return createReply(200, 'text/plain', formatStatistics(snapshot));

    const wantsJson = request.headers.get('accept')?.includes('application/json');
    const format = searchParams.get('format')?.toLowerCase() ?? (wantsJson ? 'json' : 'xml');
    if (format !== 'json' && format !== 'xml') throw new ApiError(400, 'format must be xml or json.');
    const delayMs = computeProbeDelay(snapshot.load, this.#deps.settings());
    const health = buildHealthStatus(snapshot, delayMs);
    if (delayMs > 0) await sleep(delayMs);
    return format === 'json' ? jsonReply(health) : createReply(200, 'application/xml', await formatHealthXml(health));
  }
}
