// The content script: reports vitals and errors to the service worker, and mirrors scrolling. It runs only on sites
// that use Wax, and identically in both arms.
import browser from 'webextension-polyfill';
import type { ContentToWorkerMessage, WorkerToContentMessage } from '../model/messages.ts';
import { showArmLabel } from './label.ts';
import { observePage } from './report.ts';
import { applyScrollPosition, readScrollPosition } from './scrolling.ts';

let paired = false;
let hasPainted = false;

function handleMessage(message: WorkerToContentMessage): void {
  if (message.kind === 'scroll') {
    applyScrollPosition(message.position);
    return;
  }
  paired = message.paired;
  // Wait for the first paint, or the label itself would be the page's first contentful paint.
  showArmLabel(paired && hasPainted ? message.arm : undefined);
}

async function sendMessage(message: ContentToWorkerMessage): Promise<void> {
  try {
    handleMessage(await browser.runtime.sendMessage<ContentToWorkerMessage, WorkerToContentMessage>(message));
  } catch {
    // The extension was reloaded or removed while this page stayed open.
    handleMessage({ kind: 'role', paired: false });
  }
}

browser.runtime.onMessage.addListener((message: unknown) => handleMessage(message as WorkerToContentMessage));

observePage((report) => {
  hasPainted = report.vitals.FCP !== undefined || report.loadedAt !== undefined;
  void sendMessage({ kind: 'report', report });
});

const listenerOptions = { capture: true, passive: true };
for (const type of ['pointerdown', 'keydown']) {
  addEventListener(type, (event) => paired && event.isTrusted && sendMessage({ kind: 'input' }), listenerOptions);
}
addEventListener(
  'scroll',
  (event) => {
    const position = paired && readScrollPosition(event);
    if (position) void sendMessage({ kind: 'scroll', position });
  },
  listenerOptions,
);
void sendMessage({ kind: 'hello' });
