import { expect, test } from 'vitest';
import { checkLcpElements } from '../../../../proxy/compare/speed/lcp-elements.ts';

const HERO = { selector: 'header#hero', size: 300_000 };
const check = (a, b) => checkLcpElements('first', { typical: { a: { lcpElement: a }, b: { lcpElement: b } } });

test('a warning names the LCP elements if they differ', () => {
  expect(check({ selector: 'body > h1', size: 9000 }, HERO)).toEqual([expect.stringMatching(/body > h1.*header#hero/)]);
});

test('there is no warning for the same element, or for one of the same size', () => {
  expect(check(HERO, { ...HERO, size: 1000 })).toEqual([]);
  expect(check(HERO, { ...HERO, selector: 'img#other' })).toEqual([]);
});
