import { runInNewContext } from 'node:vm';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { buildScriptBundle } from '../../../../proxy/optimize/filters/scripts/bundle.ts';

const origin = 'https://shop.example';
const awkward = fc.constantFrom(
  '"',
  "'",
  '\\',
  '\\"',
  "\\'",
  '\n',
  '\r',
  '\0',
  '\u2028',
  '\ud83d',
  '😀',
  '$&',
  ']',
  'a',
);

/** The text that a bundle gives to the script element that it makes. */
function textRunBy(bundle) {
  const script = {};
  const documentElement = { contains: () => false, appendChild() {}, removeChild() {} };
  const document = { documentElement, createElementNS: () => script, scripts: [{ getAttribute: () => null }] };
  runInNewContext(bundle.body.toString(), { document, window: {} });
  return script.text;
}

test('a bundle hands the browser any text exactly as it got it', () =>
  fc.assert(
    fc.asyncProperty(fc.string({ unit: awkward }), async (text) => {
      const resources = { origin, script: async (url) => ({ url, text, summary: { usesOwnUrl: false } }) };
      expect(textRunBy(await buildScriptBundle(['/a.js'], resources))).toBe(`${text}\n//# sourceURL=${origin}/a.js`);
    }),
    { seed: 5, numRuns: 100 },
  ));
