// Hooks that read the page's record and the exclusions directly from the proxy. A record grows while its page loads, so
// it is polled.
import { useEffect, useState } from 'preact/hooks';
import { ControlApiError, callProxy } from '../../shared/api/client.ts';
import type { Exclusion, ViewRecord } from '../../shared/api/control.ts';
import type { UiSnapshot } from '../model/messages.ts';
import { sendCommand, startPolling, useAttempt } from '../ui/worker-client.ts';

const RECORD_POLL_MS = 700;
const EXCLUSIONS_POLL_MS = 3000;

type RecordLookup = ViewRecord | 'forgotten';

export function useViewRecord(
  { settings: { address, token } }: UiSnapshot,
  id: string | undefined,
): RecordLookup | undefined {
  const [latest, setLatest] = useState<{ id: string; record: RecordLookup }>();
  useEffect(() => {
    if (!id) return undefined;
    return startPolling(async () => {
      try {
        setLatest({ id, record: await callProxy({ address, token }, 'GET views/:id', { id }) });
      } catch (error) {
        if (error instanceof ControlApiError && error.status === 404) setLatest({ id, record: 'forgotten' });
      }
    }, RECORD_POLL_MS);
  }, [address, token, id]);
  return latest?.id === id ? latest?.record : undefined;
}

export interface ExclusionControls {
  readonly all: readonly Exclusion[];
  /** Why the last change failed. */
  readonly failure?: string;
  exclude(url: string): void;
  save(url: string): void;
  include(url: string): void;
}

export function useExclusions({ settings: { address, token }, health }: UiSnapshot, tabId: number): ExclusionControls {
  const [all, setAll] = useState<readonly Exclusion[]>([]);
  const [failure, attempt] = useAttempt();
  const isConnected = health.connection.state === 'connected';
  useEffect(() => {
    if (!isConnected) return undefined;
    return startPolling(() => callProxy({ address, token }, 'GET exclusions').then(setAll), EXCLUSIONS_POLL_MS);
  }, [address, token, isConnected]);

  const proxy = { address, token };
  const post = (url: string, save: boolean) =>
    callProxy(proxy, 'POST exclusions', { body: { url, save } }).then(setAll);
  const reload = () => sendCommand('reload', { tabId });
  return {
    all,
    failure,
    exclude: (url) => attempt(post(url, false).then(reload)),
    save: (url) => attempt(post(url, true)),
    include: (url) => attempt(callProxy(proxy, 'DELETE exclusions', { body: { url } }).then(setAll).then(reload)),
  };
}
