import { expect, test } from 'vitest';
import { type ContentScriptReport, type TabVisit, whyNotComparable } from '../../../extension/model/visit.ts';

function visit(report: Partial<ContentScriptReport>, network = 'No throttling'): TabVisit {
  const whole = { vitals: {}, errors: [], startedAt: 0, warm: false, hasServiceWorker: false, ...report };
  return { tabId: 1, documentId: '', url: '', network, report: whole };
}

const off = visit({ startedAt: 100, loadedAt: 200 });

test('arms that loaded one after the other, under the same conditions, are comparable', () => {
  expect(whyNotComparable({ off, on: visit({ startedAt: 300, loadedAt: 400 }) })).toBeUndefined();
});

test.each([
  [visit({ startedAt: 150, loadedAt: 400 }), 'at the same time'],
  [visit({ startedAt: 50 }), 'at the same time'],
  [visit({ startedAt: 300, warm: true }), 'Only the optimized page had files in the browser’s cache'],
  [visit({ startedAt: 300 }, '2 Mbps, 70 ms'), 'different networks'],
])('arms that overlapped or loaded under different conditions are not comparable (%#)', (on, reason) => {
  expect(whyNotComparable({ off, on })).toContain(reason);
});
