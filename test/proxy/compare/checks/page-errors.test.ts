import { expect, test } from 'vitest';
import { pageErrorsCheck } from '../../../../proxy/compare/checks/page-errors.ts';

const error = (message, kind = 'exception') => ({ kind, message, key: message });
const [OLD, NEW, RARE] = ['old', 'new', 'rare'].map((message) => error(message));

test('each checkpoint observes the errors since the one before', () => {
  const pageErrors = [OLD];
  const read = pageErrorsCheck.observe({ pageErrors });
  expect(read()).toEqual([OLD]);
  pageErrors.push(NEW);
  expect([read(), read()]).toEqual([[NEW], []]);
});

test('an error counts if every load of the variant has it and no load of the reference does, at any checkpoint', () => {
  const reference = [[[]], [[], [OLD]]];
  const variant = [[[OLD, NEW, RARE]], [[OLD], [NEW]]];
  expect(pageErrorsCheck.compare({ index: 0, reference, variant })).toEqual([{ kind: 'exception', message: 'new' }]);
});

test('timed runs add an error only if at least two runs all have it, and its kind is not reported yet', () => {
  const run = (...pageErrors) => ({ pageErrors });
  const messages = (b, known = []) =>
    pageErrorsCheck
      .compareTimedRuns({ runs: { a: [run(RARE)], b }, reference: [[[OLD]]], known })
      .map(({ message }) => message);
  const all = run(OLD, NEW, RARE);
  expect(messages([all, all])).toEqual(['new']);
  expect(messages([all])).toEqual([]);
  expect(messages([all, run()])).toEqual([]);
  expect(messages([all, all], [error('other')])).toEqual([]);
});
