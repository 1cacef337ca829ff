// The extension pages' client for the service worker: sends it commands, and keeps a snapshot of its state.
import { useEffect, useState } from 'preact/hooks';
import browser from 'webextension-polyfill';
import {
  type CommandMessage,
  type CommandName,
  type CommandOptions,
  type CommandReply,
  type CommandResult,
  errorText,
  type UiSnapshot,
} from '../model/messages.ts';

const CHECK_INTERVAL_MS = 1500;
const commandEvents = new EventTarget();

async function send<Name extends CommandName>(name: Name, options: CommandOptions<Name>): Promise<CommandResult<Name>> {
  const reply = await browser.runtime.sendMessage<CommandMessage<Name>, CommandReply<CommandResult<Name>>>({
    name,
    options,
  });
  if ('error' in reply) throw new Error(reply.error);
  return reply.value;
}

export function sendCommand<Name extends CommandName>(
  name: Name,
  options: CommandOptions<Name>,
): Promise<CommandResult<Name>> {
  return send(name, options).finally(() => commandEvents.dispatchEvent(new Event('done')));
}

/** Runs `task` now, and again `intervalMs` after each run ends. Returns a function that stops it. */
export function startPolling(task: () => Promise<unknown>, intervalMs: number): () => void {
  let stopped = false;
  async function run() {
    if (stopped) return;
    await task().catch(console.warn);
    setTimeout(run, intervalMs);
  }
  void run();
  return () => {
    stopped = true;
  };
}

/** The active tab of this window, unless the page was opened with `?tabId=` for a specific tab. */
async function findTabId(): Promise<number | undefined> {
  const fromQuery = new URLSearchParams(location.search).get('tabId');
  if (fromQuery) return Number(fromQuery);
  const [active] = await browser.tabs.query({ active: true, currentWindow: true });
  return active?.id;
}

export function useSnapshot(): UiSnapshot | undefined {
  const [snapshot, setSnapshot] = useState<UiSnapshot>();
  useEffect(() => {
    let latest = 0;
    async function refresh() {
      const requestNumber = ++latest;
      const next = await send('getSnapshot', { tabId: await findTabId() });
      if (requestNumber === latest) setSnapshot(next);
    }
    // These listeners are never removed: each page calls this hook once, in its root component.
    commandEvents.addEventListener('done', refresh);
    browser.storage.onChanged.addListener(refresh);
    browser.tabs.onActivated.addListener(refresh);
    void refresh();
    return startPolling(() => sendCommand('checkConnection', {}), CHECK_INTERVAL_MS);
  }, []);
  return snapshot;
}

/** Awaits a task, and resolves to whether it succeeded. */
export type AttemptAction = (task: Promise<unknown>) => Promise<boolean>;

/** Returns the error message of the last attempt, if it failed, and the function that makes an attempt. */
export function useAttempt(): [failure: string | undefined, attempt: AttemptAction] {
  const [failure, setFailure] = useState<string>();
  async function attempt(task: Promise<unknown>) {
    setFailure(undefined);
    try {
      await task;
      return true;
    } catch (error) {
      setFailure(errorText(error));
      return false;
    }
  }
  return [failure, attempt];
}
