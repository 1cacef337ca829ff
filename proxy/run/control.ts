// Wires up what Wax serves itself: the control API, the dashboard, the reports and the status.
import { API_PATH, type LinkSettings, type ProxyStatus } from '../../shared/api/control.ts';
import type { DashboardOverview } from '../../shared/api/dashboard.ts';
import type { Reply, Request } from '../base/http/message.ts';
import { Signer } from '../base/secrets.ts';
import { ControlApi, type EntryPoint, type RouteTable } from '../control/api.ts';
import { createCacheRoutes } from '../control/cache-routes.ts';
import { serveDashboardFile } from '../control/dashboard/files.ts';
import { createDashboardRoutes } from '../control/dashboard/routes.ts';
import { Monitoring } from '../control/monitoring/monitoring.ts';
import { ComparisonRunner } from '../control/reports/comparison-runner.ts';
import { ReportPages } from '../control/reports/report-pages.ts';
import { ReportStore } from '../control/reports/report-store.ts';
import { createReportRoutes } from '../control/reports/routes.ts';
import { createControlRoutes } from '../control/routes.ts';
import { buildProxyStatus } from '../control/status.ts';
import type { CertificateAuthority } from '../listen/certificates/certificate-authority.ts';
import type { Settings } from '../settings/schema.ts';
import type { ProcessServices } from './config-generation.ts';
import type { ProxyOptions } from './options.ts';
import type { SiteHandler } from './site-handler.ts';

export interface ControlDeps extends ProcessServices, Pick<ProxyOptions, 'settingsFile'> {
  readonly siteHandler: SiteHandler;
  readonly authority: CertificateAuthority;
  readonly host: string;
  link(): LinkSettings;
  setLink(link: LinkSettings): void;
  dashboardLink(): string;
}

export interface ControlServices {
  readonly dashboardKey: string;
  readonly reportsLink: string;
  handle(request: Request, entryPoint: EntryPoint): Promise<Reply>;
  /** Whether Wax may handle a path itself when it is a reverse proxy. */
  isWaxPath(target: string): boolean;
  /** Whether a request for such a path goes to the site anyway, because the client must not learn that Wax is there. */
  shouldForwardToSite(request: Request): boolean;
  close(): Promise<void>;
}

export function createControlServices(deps: ControlDeps): ControlServices {
  const { home, env, secrets, instance, siteHandler, authority, origin, host, logs, currentRole, now } = deps;
  const { liveSettings, traffic, exclusions } = siteHandler;
  const startedAt = now();
  const isReverse = origin !== undefined;
  const settings = (): Settings => liveSettings.settings;
  const pending = (): number => currentRole().load().pendingWork;

  const status = (): ProxyStatus => ({
    ...buildProxyStatus(settings(), siteHandler.generation.planner, authority),
    instance,
    link: deps.link(),
    pending: pending(),
  });
  const overview = (): DashboardOverview => {
    const { version, level, stealthMode, ca } = status();
    const statistics = {
      totals: traffic.totals(),
      warnings: logs.warnings(),
      startedAt: new Date(startedAt).toISOString(),
    };
    return { version, level, stealthMode, ca, origin, settings: liveSettings.state, ...statistics };
  };
  const monitoring = new Monitoring({
    isReverse,
    settings,
    snapshot: () => ({
      totals: traffic.totals(),
      uptimeSeconds: Math.round((now() - startedAt) / 1000),
      ...currentRole().load(),
      areSettingsCurrent: liveSettings.state.problem === undefined,
    }),
  });

  const reportStore = new ReportStore(home, new Signer(secrets, 'report'));
  const pages = new ReportPages(reportStore);
  const comparisonContext = () => ({
    home,
    env,
    settings: settings(),
    settingsFile: liveSettings.state.file ?? deps.settingsFile,
    exclusions: () => exclusions.list(),
  });
  const comparisons = new ComparisonRunner(reportStore, comparisonContext, now);

  const routes = (): RouteTable => ({
    ...createControlRoutes({
      ...deps,
      ...currentRole(),
      exclusions,
      test: siteHandler.generation.planner.experiment,
      status,
    }),
    ...createCacheRoutes(siteHandler.generation.services.cache),
    ...createReportRoutes({ comparisons, reportStore, pages, isReverse }),
    ...createDashboardRoutes({
      traffic,
      liveSettings,
      overview,
      link: deps.dashboardLink,
      options: () => status().options,
    }),
  });
  const api = new ControlApi({
    token: secrets.token,
    // Behind a load balancer on the same machine, every visitor appears to come from loopback.
    autoPair: () => settings().autoPair && !isReverse,
    hosts: () => [host, ...settings().controlHosts],
    routes,
    monitoring,
    servePage: async (request, hasToken) =>
      (await serveDashboardFile(request, authority)) ?? pages.handle(request, hasToken),
  });

  return {
    dashboardKey: api.dashboardKey,
    reportsLink: pages.listLink,
    handle: (request, entryPoint) => api.handle(request, entryPoint),
    isWaxPath: (target) => target.startsWith(API_PATH) || monitoring.handlesPath(target),
    shouldForwardToSite(request) {
      const isAuthorized =
        api.hasToken(request) || (monitoring.handlesPath(request.target) && monitoring.isTrustedClient(request));
      return !isAuthorized && (settings().stealthMode || !request.target.startsWith(API_PATH));
    },
    close: () => comparisons.cancel(),
  };
}
