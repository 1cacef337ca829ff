import fc from 'fast-check';
import { expect, test } from 'vitest';
import { minimize } from '../../../../proxy/compare/blame/minimize.ts';
import { mergeRemedies } from '../../../../proxy/compare/blame/remedies.ts';

const ITEMS = Array.from({ length: 32 }, (_, index) => index);
const causes = fc.subarray(ITEMS, { maxLength: 3 });

test('finds exactly the items that matter together, in few trials', async () => {
  const property = fc.asyncProperty(causes, async (cause) => {
    let trials = 0;
    const found = await minimize(ITEMS, async (subset) => {
      trials++;
      return cause.every((item) => subset.includes(item));
    });
    expect(found).toEqual(cause);
    expect(trials).toBeLessThanOrEqual(Math.max(1, cause.length) * 2 * Math.log2(ITEMS.length) + 1);
  });
  await fc.assert(property, { seed: 4, numRuns: 300 });
});

test('with several causes, finds a minimal one', async () => {
  const property = fc.asyncProperty(fc.array(causes, { minLength: 2, maxLength: 4 }), async (all) => {
    const predicate = (subset) => all.some((cause) => cause.every((item) => subset.includes(item)));
    const found = await minimize(ITEMS, async (subset) => predicate(subset));
    expect(predicate(found)).toBe(true);
    for (const item of found) expect(predicate(found.filter((other) => other !== item))).toBe(false);
  });
  await fc.assert(property, { seed: 4, numRuns: 300 });
});

test('two remedies for one resource merge into one rule, since only the first rule would apply', () => {
  const remedies = ['-inline_css', '-rewrite_css'].map((name) => ({ rules: [{ path: '/a.css', filters: [name] }] }));
  expect(mergeRemedies(remedies)).toEqual({ rules: [{ path: '/a.css', filters: ['-inline_css', '-rewrite_css'] }] });
});
