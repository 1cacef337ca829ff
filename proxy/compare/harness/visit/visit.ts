// A visit: one fresh browser context, and the pages that are loaded in it.
import { type BrowserContext, errors } from 'playwright-core';
import { HttpError } from '../../../base/http/http-error.ts';
import { errorMessageOf, Problem } from '../../../base/problem.ts';
import { actionTimeoutOf, type PageTarget } from '../../conditions.ts';
import { formatDestination, isSamePage } from '../../targets/redirects.ts';
import { buildDeviceEmulation } from '../devices.ts';
import type { Harness, VariantProxy } from '../harness.ts';
import { isUrlBlocked } from '../hosts.ts';
import type { ReplayMode } from '../replay/replay.ts';
import { NetworkIdleWatcher } from './network-idle.ts';
import { type CapturedPageError, watchPageErrors } from './page-errors.ts';
import { closePage, ProbedTab } from './tab.ts';

/** Chrome cannot take a screenshot much taller than this. */
export const MAX_PAGE_HEIGHT = 16_000;
const MAX_LISTED = 3;

/** A target, with what earlier visits have found out about it. */
export interface TargetState extends PageTarget {
  /** Endpoints that the page polls or holds open. They are neither waited for nor counted. */
  readonly pollingEndpoints: Set<string>;
  /** The network never becomes idle even without those endpoints, so a long wait is pointless. */
  isNeverIdle: boolean;
  readonly warnings: Set<string>;
}

export interface VisitOptions {
  readonly mode: ReplayMode;
  /** Visits with the same index get the same values from `Math.random`. */
  readonly seedIndex?: number;
}

/** This page cannot be loaded, but the comparison can continue with other pages. */
export class PageLoadError extends Problem {}

/** A page did load, but not the one that was asked for. */
export class RedirectError extends PageLoadError {}

export function createTargetState(target: PageTarget): TargetState {
  return { ...target, pollingEndpoints: new Set(), isNeverIdle: false, warnings: new Set() };
}

export function formatShortList(items: readonly string[]): string {
  const more = items.length > MAX_LISTED ? ` and ${items.length - MAX_LISTED} more` : '';
  return items.slice(0, MAX_LISTED).join(', ') + more;
}

/**
 * Replaces `Math.random` with the Mulberry32 generator. It runs in the page, so it cannot use anything from this
 * module.
 */
function seedRandom(seed: number): void {
  let state = seed;
  Math.random = () => {
    state = (state + 0x6d2b79f5) | 0;
    let mixed = Math.imul(state ^ (state >>> 15), state | 1);
    mixed ^= mixed + Math.imul(mixed ^ (mixed >>> 7), mixed | 61);
    return ((mixed ^ (mixed >>> 14)) >>> 0) / 2 ** 32;
  };
}

export class BrowserVisit {
  readonly harness: Harness;
  readonly variantProxy: VariantProxy;
  readonly targetState: TargetState;
  readonly context: BrowserContext;
  readonly network: NetworkIdleWatcher;
  readonly pageErrors: CapturedPageError[];
  readonly #mode: ReplayMode;

  private constructor(
    harness: Harness,
    variantProxy: VariantProxy,
    targetState: TargetState,
    context: BrowserContext,
    mode: ReplayMode,
  ) {
    this.harness = harness;
    this.variantProxy = variantProxy;
    this.targetState = targetState;
    this.context = context;
    this.network = new NetworkIdleWatcher(context, targetState.pollingEndpoints);
    this.pageErrors = watchPageErrors(context, harness.conditions.hosts);
    this.#mode = mode;
  }

  /** Runs `use` in a new browser context. Only a timed visit is throttled. */
  static async run<Result>(
    harness: Harness,
    variantProxy: VariantProxy,
    targetState: TargetState,
    { mode, seedIndex = 0 }: VisitOptions,
    use: (visit: BrowserVisit) => Promise<Result>,
  ): Promise<Result> {
    const { conditions, browserSession } = harness;
    variantProxy.proxy.setLink({ network: mode === 'timed' ? conditions.network.link : null, onlySites: null });
    const context = await browserSession.browser.newContext({
      ...buildDeviceEmulation(targetState.device, browserSession.browser.version()),
      proxy: { server: variantProxy.proxy.address, bypass: '<-loopback>' },
      storageState: conditions.identity.storageState,
      acceptDownloads: false,
    });
    try {
      context.setDefaultTimeout(actionTimeoutOf(conditions));
      context.setDefaultNavigationTimeout(conditions.timeoutMs);
      if (!conditions.live) await context.addInitScript(seedRandom, harness.seed + seedIndex * 7919);
      return await use(new BrowserVisit(harness, variantProxy, targetState, context, mode));
    } finally {
      await context.close();
    }
  }

  enterPhase(stage: string): void {
    this.harness.enterPhase(this.targetState, stage, this.#mode);
  }

  /** Closes the earlier tab and its connections: a returning visitor keeps only the caches of the last visit. */
  async openTab(): Promise<ProbedTab> {
    await Promise.all(this.context.pages().map(closePage));
    this.variantProxy.proxy.dropConnections();
    this.network.dropOpenRequests();
    const tab = await ProbedTab.attach(await this.context.newPage());
    tab.page.on('request', (request) => {
      const isMainNavigation = request.isNavigationRequest() && request.frame() === tab.page.mainFrame();
      if (isMainNavigation) this.network.dropOpenRequests(request);
    });
    return tab;
  }

  /** Loads the target, and waits until the network is idle. */
  async load(tab: ProbedTab, stage: string): Promise<void> {
    const { url } = this.targetState;
    this.enterPhase(stage);
    const response = await tab.page.goto(url).catch((error) => {
      throw this.#explainLoadError(error);
    });
    if (response && response.status() >= 400) throw this.#explainErrorStatus(response.url(), response.status());
    await this.settle(tab);
    this.#rejectOtherPage(new URL(tab.page.url()));
  }

  async settle(tab: ProbedTab): Promise<void> {
    const { conditions } = this.harness;
    const { targetState, network } = this;
    const usualMs = this.#mode === 'timed' ? conditions.timeoutMs : actionTimeoutOf(conditions);
    const limitMs = targetState.isNeverIdle ? actionTimeoutOf(conditions) / 5 : usualMs;
    const deadline = performance.now() + limitMs;
    let busy: string[] | undefined;
    network.resetIdleTimer();
    // A long task can make the network look idle, and then start more requests.
    do {
      busy = await network.waitForIdle(conditions.settleMs, Math.max(0, deadline - performance.now()));
      await this.withTimeout(tab.callProbe('waitForPaint'));
    } while (!busy && !network.isIdleFor(conditions.settleMs));
    if (busy) this.#recordBusyEndpoints(busy, limitMs);
  }

  /** Scrolls through the page to trigger lazy loading. */
  async scrollThrough(tab: ProbedTab): Promise<void> {
    if (await this.withTimeout(tab.callProbe('scrollThrough', MAX_PAGE_HEIGHT))) await this.settle(tab);
  }

  /** Applies the page timeout to `work`. A script in an endless loop would make every call into its page hang. */
  async withTimeout<Result>(work: Promise<Result>): Promise<Result> {
    const { timeoutMs } = this.harness.conditions;
    let timer: NodeJS.Timeout | undefined;
    const timeout = new Promise<never>((_resolve, reject) => {
      const message = `${this.targetState.url} did not respond for ${timeoutMs / 1000} s. A script may be in an endless loop.`;
      timer = setTimeout(() => reject(new PageLoadError(message)), timeoutMs);
    });
    try {
      return await Promise.race([work, timeout]);
    } catch (error) {
      if (error instanceof Problem || !this.harness.browserSession.browser.isConnected()) throw error;
      throw new PageLoadError(
        `${this.targetState.url} could not be examined: ${errorMessageOf(error).split('\n', 1)[0]}.`,
      );
    } finally {
      clearTimeout(timer);
    }
  }

  /** Both variants would show the same login page, and pass. */
  #rejectOtherPage(final: URL): void {
    const asked = new URL(this.targetState.url);
    if (this.harness.conditions.allowRedirect || isSamePage(asked, final)) return;
    const advice =
      'If it needs a login, give a current --cookie, --header or --storage-state. To compare that page, give its address or --allow-redirect.';
    throw new RedirectError(`${asked} leads to another page, ${formatDestination(asked, final)}. ${advice}`);
  }

  #recordBusyEndpoints(busy: readonly string[], limitMs: number): void {
    const { targetState } = this;
    if (targetState.isNeverIdle) return;
    // Both variants must ignore the same endpoints, so only the recording visit may add to them.
    const newlyIgnored =
      this.#mode === 'record' ? busy.filter((endpoint) => !targetState.pollingEndpoints.has(endpoint)) : [];
    for (const endpoint of newlyIgnored) targetState.pollingEndpoints.add(endpoint);
    if (newlyIgnored.length > 0) this.network.dropOpenRequests();
    else targetState.isNeverIdle = true;

    const prefix = `The page never went quiet: ${Math.round(limitMs / 1000)} s after loading, it still made requests`;
    targetState.warnings.add(
      newlyIgnored.length > 0
        ? `${prefix} to ${formatShortList(newlyIgnored)}. Those were neither waited for nor counted.`
        : `${prefix}${busy.length > 0 ? ` to ${formatShortList(busy)}` : ''}. It was measured as it was at that point. Use --block to block a host.`,
    );
  }

  #explainLoadError(error: unknown): unknown {
    const { url } = this.targetState;
    if (!this.harness.browserSession.browser.isConnected()) return error;
    if (!(error instanceof errors.TimeoutError)) {
      const isErrorStatus = /ERR_HTTP_RESPONSE_CODE_FAILURE|ERR_INVALID_AUTH_CREDENTIALS/.test(errorMessageOf(error));
      const cause =
        /net::\w+|Download is starting/.exec(errorMessageOf(error))?.[0] ?? errorMessageOf(error).split('\n', 1)[0];
      return isErrorStatus
        ? this.#explainErrorStatus(url)
        : new PageLoadError(`${url} did not load as a page (${cause}).`);
    }
    const { pending } = this.network;
    const cause = pending.length > 0 ? `It was still waiting for ${formatShortList(pending)}` : 'A script kept it busy';
    const advice = 'Raise --timeout, or block a host with --block.';
    return new PageLoadError(
      `${url} did not finish loading in ${this.harness.conditions.timeoutMs / 1000} s. ${cause}. ${advice}`,
    );
  }

  #explainErrorStatus(finalUrl: string, status?: number): PageLoadError {
    const { url } = this.targetState;
    const failure = this.harness.fetchErrors.get(finalUrl.split('#', 1)[0] ?? finalUrl);
    if (failure) {
      const advice = failure instanceof HttpError ? ` ${failure.advice}` : '';
      return new PageLoadError(`${url} cannot be reached. ${failure.message}${advice}`);
    }
    if (isUrlBlocked(this.harness.conditions.hosts, finalUrl))
      return new PageLoadError(`${url} leads to ${new URL(finalUrl).host}, which is blocked by --block or --allow.`);
    const advice = 'Check the address. If it needs a login, give --cookie, --header or --storage-state.';
    return new PageLoadError(`${url} answered with ${status ? `status ${status}` : 'an error status'}. ${advice}`);
  }
}
