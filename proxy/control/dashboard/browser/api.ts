// The dashboard's client for the control API: stores the dashboard key, makes calls and polls.
import { useEffect, useState } from 'preact/hooks';
import { callProxy } from '../../../../shared/api/client.ts';
import type { ControlRoutes } from '../../../../shared/api/routes.ts';

const STORAGE_KEY = 'wax-dashboard-key';
/** The timeout of every call, sized for the slowest: a purge may have to empty a large folder. */
const PURGE_TIMEOUT_MS = 120_000;

/** Saves the key of a dashboard link, and removes it from the address bar so that it stays out of the history. */
export function saveKeyFromLink(link: string): void {
  const key = /#key=([\w-]+)$/.exec(link)?.[1];
  if (!key) return;
  sessionStorage.setItem(STORAGE_KEY, key);
  history.replaceState(null, '', '/');
}

export function hasDashboardKey(): boolean {
  return sessionStorage.getItem(STORAGE_KEY) !== null;
}

interface CallOptions<Route extends keyof ControlRoutes> {
  readonly id?: string | number;
  readonly body?: ControlRoutes[Route]['request'];
  readonly token?: string | null;
}

export function callApi<Route extends keyof ControlRoutes>(
  route: Route,
  { token = sessionStorage.getItem(STORAGE_KEY), ...options }: CallOptions<Route> = {},
): Promise<ControlRoutes[Route]['response']> {
  return callProxy({ address: location.origin, token, timeoutMs: PURGE_TIMEOUT_MS }, route, options);
}

export interface PollResult<Value> {
  readonly value?: Value;
  readonly error?: Error;
}

/** Polls while the browser tab is visible. After an error, the last value is kept. */
export function usePolling<Value>(
  load: () => Promise<Value>,
  intervalMs: number,
  resetKey?: unknown,
): PollResult<Value> {
  const [polled, setPolled] = useState<PollResult<Value>>({});
  useEffect(() => {
    let isStopped = false;
    async function poll(isFirst = false) {
      if (isStopped) return;
      if (isFirst || !document.hidden) {
        const update = await load().then(
          (value) => ({ value, error: undefined }),
          (error: Error) => ({ error }),
        );
        if (!isStopped) setPolled((previous) => ({ ...previous, ...update }));
      }
      setTimeout(poll, intervalMs);
    }
    void poll(true);
    return () => {
      isStopped = true;
    };
  }, [intervalMs, resetKey]);
  return polled;
}
