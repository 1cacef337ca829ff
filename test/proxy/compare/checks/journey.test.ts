import { expect, test } from 'vitest';
import { journeyCheck } from '../../../../proxy/compare/checks/journey.ts';

const PASSED = [undefined, { status: 'passed' }];
const FAILED = [undefined, { status: 'failed', error: 'no button' }];
const compare = (reference, variant, index = 1) => journeyCheck.compare({ index, step: 'buy', reference, variant });

test('a step that fails in every load of the variant, and in none of the reference, is a difference', () => {
  expect(compare([PASSED, PASSED], [FAILED, FAILED])).toEqual([
    { kind: 'journey', message: 'The step "buy" fails: no button.' },
  ]);
});

test('a step that is unreliable on either side is none, and neither is the page before any step', () => {
  expect(compare([PASSED, FAILED], [FAILED])).toEqual([]);
  expect(compare([PASSED], [FAILED, PASSED])).toEqual([]);
  expect(compare([PASSED], [FAILED], 0)).toEqual([]);
});
