import fc from 'fast-check';
import { expect, test } from 'vitest';
import { SpliceableText } from '../../../proxy/optimize/codecs/transform/splice.ts';
import { computeTextChanges } from '../../../proxy/optimize/codecs/transform/text-edits.ts';

const step = { type: 'replace', pattern: { source: '<(b)>', flags: '' }, content: '</$1>', skip: 0, take: 0 };

test.each(['utf-8', 'windows-1252', 'shift_jis', 'euc-kr', 'big5', 'euc-jp', undefined])(
  'in %s, an edit leaves any bytes around it as they were',
  (encoding) => {
    const noise = fc
      .uint8Array({ maxLength: 12 })
      .map((bytes) => Buffer.from(bytes).toString('latin1').replaceAll('<', ''));
    const keepsBytes = fc.property(fc.array(noise, { maxLength: 5 }), (parts) => {
      const source = new SpliceableText(Buffer.from(parts.join('<b>'), 'latin1'), encoding);
      expect(source.applyEdits(computeTextChanges(source.text, step).edits).toString('latin1')).toBe(
        parts.join('</b>'),
      );
    });
    fc.assert(keepsBytes, { seed: 1, numRuns: 300 });
  },
);
