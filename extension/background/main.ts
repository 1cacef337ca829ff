// The service worker's entry point. Chrome stops it when idle, and wakes it only for listeners that were added
// synchronously at startup.
import browser, { type Runtime, type WebRequest } from 'webextension-polyfill';
import {
  type CommandMessage,
  type CommandName,
  type CommandReply,
  type ContentToWorkerMessage,
  errorText,
  type WorkerToContentMessage,
} from '../model/messages.ts';
import { findPartnerTab, routedHosts } from '../model/settings.ts';
import { computeTabState } from '../model/tab-state.ts';
import { createCommandHandlers } from './commands.ts';
import { ComparisonMonitor } from './comparison-monitor.ts';
import { NavigationHandler } from './navigation.ts';
import { openStartPage, readNewPairing, withPairing } from './pairing-file.ts';
import { NO_TAB } from './request-tracker.ts';
import { SettingsController } from './settings-controller.ts';
import { SideBySideView } from './side-by-side.ts';
import { beginSession, loadStoredSettings } from './storage.ts';
import { findWebTab } from './tabs.ts';
import { VisitStore } from './visit-store.ts';

async function start() {
  const { settings, isBrowserStart } = await beginSession(await loadStoredSettings());
  const [pairing, visits] = await Promise.all([readNewPairing(settings), VisitStore.load()]);
  const controller = new SettingsController(settings);
  const sideBySide = new SideBySideView(controller);
  const navigation = new NavigationHandler(controller, visits, sideBySide);
  const comparisons = await ComparisonMonitor.load(controller);

  // Not awaited: a slow proxy must not delay the handling of events.
  void (async () => {
    if (pairing) await controller.update((current) => withPairing(current, pairing));
    await controller.checkConnection();
    if (isBrowserStart) await navigation.restoreOpenTabs();
    if (pairing?.open) await openStartPage(controller, pairing.open);
  })();
  return {
    controller,
    visits,
    sideBySide,
    navigation,
    handlers: createCommandHandlers(controller, visits, sideBySide, comparisons),
  };
}

const started = start();
type WorkerDeps = Awaited<typeof started>;

/** Wraps a listener so that it runs once startup has finished. Events keep their order. */
function afterStart<Details extends unknown[]>(handler: (deps: WorkerDeps, ...details: Details) => unknown) {
  return (...details: Details): undefined => void started.then((deps) => handler(deps, ...details));
}

async function runCommand<Name extends CommandName>({
  name,
  options,
}: CommandMessage<Name>): Promise<CommandReply<unknown>> {
  try {
    return { value: await (await started).handlers[name](options) };
  } catch (error) {
    return { error: errorText(error) };
  }
}

async function handleContentMessage(
  message: ContentToWorkerMessage,
  tabId: number,
  documentId: string | undefined,
): Promise<WorkerToContentMessage> {
  const { controller, visits, sideBySide } = await started;
  if (message.kind === 'input') sideBySide.markAsLeader(tabId);
  if (message.kind === 'scroll') await sideBySide.mirrorScroll(tabId, message.position);
  if (message.kind === 'report') await visits.addReport(documentId, message.report);
  const arm = visits.ofDocument(documentId)?.exchange?.got?.arm;
  return { kind: 'role', paired: findPartnerTab(controller.settings, tabId) !== undefined, arm };
}

async function toggleTab({ controller, visits, handlers }: WorkerDeps, tabId: number | undefined): Promise<void> {
  const tab = await findWebTab(tabId);
  if (!tab) return;
  const { isOn } = computeTabState(controller.settings, controller.health, tab, visits.inTab(tab.id));
  // On failure, open the popup, which explains the problem and how to fix it.
  await handlers.switchTab({ tabId: tab.id, on: !isOn }).catch(() => browser.action.openPopup());
}

const checkProxy = afterStart(
  ({ controller }) => routedHosts(controller.settings).length > 0 && controller.checkConnection(),
);

browser.runtime.onMessage.addListener((message: unknown, sender: Runtime.MessageSender) => {
  // Commands are accepted only from the extension's own pages, never from a content script.
  if (sender.url?.startsWith(browser.runtime.getURL(''))) return runCommand(message as CommandMessage);
  return handleContentMessage(message as ContentToWorkerMessage, sender.tab?.id ?? NO_TAB, sender.documentId);
});
browser.commands.onCommand.addListener(afterStart((deps, _name, tab) => toggleTab(deps, tab?.id)));

browser.runtime.onStartup.addListener(checkProxy);
browser.runtime.onInstalled.addListener(checkProxy);
browser.alarms.onAlarm.addListener(checkProxy);
browser.proxy.settings.onChange.addListener(checkProxy);

const urls = ['http://*/*', 'https://*/*'];
const pageRequests: WebRequest.RequestFilter = { urls, types: ['main_frame'] };
const serviceWorkerRequests: WebRequest.RequestFilter = { urls, types: ['xmlhttprequest'], tabId: NO_TAB };
browser.webRequest.onBeforeRequest.addListener(
  afterStart(({ navigation }, details) => navigation.onPageRequested(details)),
  pageRequests,
);
for (const filter of [pageRequests, serviceWorkerRequests]) {
  browser.webRequest.onSendHeaders.addListener(
    afterStart(({ navigation }, details) => navigation.requests.recordRequest(details)),
    filter,
    ['requestHeaders'],
  );
  browser.webRequest.onResponseStarted.addListener(
    afterStart(({ navigation }, details) => navigation.requests.recordResponse(details)),
    filter,
    ['responseHeaders'],
  );
}

// Uses `chrome` because the polyfill's types lack `documentId` and the error of a failed navigation.
const { onCommitted, onErrorOccurred, onHistoryStateUpdated, onReferenceFragmentUpdated } = chrome.webNavigation;
onCommitted.addListener(
  afterStart(({ navigation }, details) => details.frameId === 0 && navigation.onPageCommitted(details)),
);
onErrorOccurred.addListener(
  afterStart(({ navigation }, details) => details.frameId === 0 && navigation.onPageFailed(details)),
);
for (const event of [onHistoryStateUpdated, onReferenceFragmentUpdated]) {
  event.addListener(
    afterStart(({ navigation }, details) => details.frameId === 0 && navigation.onSameDocumentNavigation(details)),
  );
}
browser.webNavigation.onCreatedNavigationTarget.addListener(
  afterStart(({ navigation }, details) => navigation.onTabOpened(details)),
);
browser.tabs.onRemoved.addListener(afterStart(({ navigation }, tabId) => navigation.onTabClosed(tabId)));
browser.tabs.onUpdated.addListener(
  afterStart(({ navigation }, tabId, { status }) => status === 'complete' && navigation.refreshBadge(tabId)),
);
