// Properties that every importer must have.
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Problem } from '../../../../proxy/base/problem.ts';
import { detectSettingsFormat } from '../../../../proxy/config/formats.ts';
import { parseApache } from '../../../../proxy/config/import/pagespeed/apache-syntax.ts';
import { parseNginx } from '../../../../proxy/config/import/pagespeed/nginx-syntax.ts';
import { serializeSettings } from '../../../../proxy/config/import/serialize.ts';
import { parseXml } from '../../../../proxy/config/import/wax/xml.ts';
import { loadSettings } from '../../../../proxy/config/load.ts';
import { createTempFolder } from '../../../support/cleanup.ts';
import { importText, SAMPLES, sample, saveFile } from './settings-files.ts';

const SEED = 20_101;

const SAVED_AS = {
  'with a byte-order mark': (text) => `\uFEFF${text}`,
  'as UTF-16': (text) => Buffer.from(`\uFEFF${text}`, 'utf16le'),
  'as big-endian UTF-16 without a mark': (text) => Buffer.from(text, 'utf16le').swap16(),
  'as Windows-1252': (text) => Buffer.from(text, 'latin1'),
  'with CRLF': (text) => text.replaceAll('\n', '\r\n'),
  'with CR': (text) => text.replaceAll('\n', '\r'),
  'with curly quotes': (text) => text.replace(/"(.*?)"/g, '“$1”'),
  'with only closing curly quotes': (text) => text.replaceAll('"', '”'),
  'with non-breaking spaces': (text) => text.replace(/^ +| *$/gm, (spaces) => '\u00a0'.repeat(spaces.length + 1)),
  'with booleans in capitals': (text) =>
    text.replace(/\b(?:true|false)\b|(?<= )(?:on|off)\b/gi, (word) => word.toUpperCase()),
};

/** Fragments of every format's syntax. */
const SYNTAX_FRAGMENTS = [
  ...'"\'“”<>/{}()[];\\$#&=,.*\n\0',
  '\ud800',
  '<!--',
  '<![CDATA[',
  '</',
  '${',
  '(?',
  '=>',
  '...',
  '-1',
  '__proto__',
  'constructor',
];

async function expectReadOrRejected(text) {
  await importText(text).catch((error) => {
    if (!(error instanceof Problem)) throw error;
    expect(error.message).toMatch(/^f\b/);
  });
}

describe.each(SAMPLES)('%s', (name) => {
  const text = sample(name);
  const folder = createTempFolder();
  const load = async (content) => {
    const { settings, warnings } = await loadSettings(saveFile(content, 'settings', folder), '');
    return { settings, warnings };
  };

  test('is detected by its content', () => {
    const format = { 'apache.conf': 'apache', 'nginx.conf': 'nginx', 'wax.config': 'wax' }[name] ?? 'speed-kit';
    expect(['a.json', 'a.mjs', 'a.conf'].map((file) => detectSettingsFormat(text, file))).toEqual([
      format,
      format,
      format,
    ]);
  });

  test.each(Object.keys(SAVED_AS))('gives the same result when saved %s', async (variant) => {
    expect(await load(SAVED_AS[variant](text))).toEqual(await load(text));
  });

  test("gives the same settings after conversion to Wax's format", async () => {
    const { written, settings } = await importText(text);
    expect((await importText(serializeSettings(written))).settings).toEqual(settings);
  });

  test('is read, or rejected with a message, however it is damaged', async () => {
    const edit = fc.tuple(fc.nat(text.length), fc.nat(12), fc.constantFrom('', ...SYNTAX_FRAGMENTS));
    const damaged = fc
      .array(edit, { minLength: 1, maxLength: 3 })
      .map((edits) =>
        edits.reduce((all, [at, cut, fragment]) => all.slice(0, at) + fragment + all.slice(at + cut), text),
      );
    await fc.assert(fc.asyncProperty(damaged, expectReadOrRejected), { seed: SEED, numRuns: 100 });
  });
});

test.each(['ModPagespeed on\n', 'pagespeed on;\n', '<wax:configuration ', 'window.speedKit = ', '{'])(
  'long runs of one token after %j neither hang nor crash the parser',
  async (start) => {
    for (const fragment of [' ', '\n', '\\\n', '"', '“', '<', '<a ', '{', '[', '(', '/*', '<!--', 'a'])
      await expectReadOrRejected(start + fragment.repeat(20_000));
  },
);

test('any value survives parsing in each syntax', () => {
  const value = fc.string({ unit: fc.constantFrom(...'ab "\'\\;{}#<>&$é'), maxLength: 12 });
  const property = fc.property(value, (original) => {
    const inQuotes = `"${original.replace(/["\\]/g, '\\$&')}"`;
    const inXml = original.replace(/[&"]/g, (mark) => `&#${mark.charCodeAt(0)};`);
    expect(parseApache(`A ${inQuotes} \\\n b`, 'f')[0].args).toEqual([original, 'b']);
    expect(parseNginx(`x { a ${inQuotes} b; }`, 'f')[0].block[0].args).toEqual([original, 'b']);
    expect(parseXml(`<a b="${inXml}"><![CDATA[${original}]]></a>`, 'f')).toMatchObject({
      attributes: [{ value: original }],
      text: original,
    });
  });
  fc.assert(property, { seed: SEED, numRuns: 300 });
});
