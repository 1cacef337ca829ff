import { expect, test } from 'vitest';
import { mergePresets, parsePresets, serializePresets, type TuningPreset } from '../../../extension/model/presets.ts';

const SMALL: TuningPreset = {
  name: 'Café',
  level: 'core',
  filters: { inline_css: false },
  options: { jsInlineMaxBytes: 0 },
};
const TEXT = serializePresets([SMALL]);

function fileWith(preset: unknown): string {
  return JSON.stringify({ format: 'wax-presets', version: 1, presets: [SMALL, preset] });
}

test.each([
  ['as exported', Buffer.from(TEXT)],
  ['with a byte-order mark and CRLF', Buffer.from(`\ufeff${TEXT.replaceAll('\n', '\r\n')}`)],
  ['in UTF-16', Buffer.from(`\ufeff${TEXT}`, 'utf16le')],
  ['in big-endian UTF-16 with no mark', Buffer.from(TEXT, 'utf16le').swap16()],
  ['with decomposed accents', Buffer.from(TEXT.normalize('NFD'))],
])('a file is read %s', (_form, bytes) => {
  expect(parsePresets(bytes)).toEqual([SMALL]);
});

test.each([
  ['', 'not valid JSON'],
  [TEXT.slice(0, 80), 'not valid JSON'],
  ['[]', 'holds no Wax presets'],
  ['{"format":"wax-presets","version":2}', 'has version 2'],
  ['{"format":"wax-presets","version":1}', 'no list of “presets”'],
  [fileWith({ name: ' ' }), 'Preset 2 has no name'],
  [fileWith({ name: 'x'.repeat(61) }), 'longer than 60'],
  [fileWith({ name: 'B', level: 'turbo' }), '“level” must be one of'],
  [fileWith({ name: 'B', filter: {} }), 'Did you mean "filters"?'],
  [fileWith({ name: 'B', filters: ['inline_css'] }), '“filters” must look like'],
  [fileWith({ name: 'B', filters: { 'a\r\nb': true } }), 'cannot be the name of a filter'],
  [fileWith({ name: 'B', filters: { inline_css: 'no' } }), 'must be true or false'],
  [fileWith({ name: 'B', options: { imageRecompressionQuality: 101 } }), 'from 0 to 100'],
  [fileWith({ name: 'B', options: { cssInlineMaxByte: 1 } }), 'Did you mean "cssInlineMaxBytes"?'],
])('a bad file is rejected with the cause (%#)', (text, cause) => {
  expect(() => parsePresets(Buffer.from(text))).toThrow(cause);
});

test('a legacy code page is rejected rather than misread', () => {
  expect(() => parsePresets(Buffer.from(TEXT, 'latin1'))).toThrow('Save it as UTF-8');
});

test('merging replaces nothing, and merging the same again adds nothing', () => {
  const other = { ...SMALL, filters: {} };
  const merged = mergePresets([SMALL], [SMALL, other]);
  expect(merged).toEqual([SMALL, { ...other, name: 'Café (2)' }]);
  expect(mergePresets(merged, [SMALL, other])).toEqual(merged);
});
