import { expect, test } from 'vitest';
import { displayName, sumSizes } from '../../../extension/panel/resource-summary.ts';
import type { ResourceRecord } from '../../../shared/api/control.ts';

function resource(path: string, bytesBefore?: number, bytesAfter?: number): ResourceRecord {
  return { url: `https://shop.test/${path}`, kind: 'style', pending: false, notes: [], bytesBefore, bytesAfter };
}

test('the total counts neither a resource that was never sent nor an inline block', () => {
  const resources = [
    resource('a.css', 100, 60),
    resource('merged.css', 50, 0),
    resource('unsent.css', 900),
    resource('#style-1', 30, 20),
  ];
  expect(sumSizes(resources)).toEqual({ before: 150, after: 60, files: 2 });
});

test.each([
  ['https://shop.test/', 'shop.test'],
  ['https://shop.test/css/a.css?v=2', 'a.css?v=2'],
  ['https://shop.test/cart/#style-2', 'inline style-2'],
])('%s is shown as %s', (url, name) => {
  expect(displayName(url)).toBe(name);
});
