import { writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { loadSettings, parseSettings } from '../../../proxy/config/load.ts';
import { createTempFolder } from '../../support/cleanup.ts';

function saveFile(content, name = 'wax.config.json') {
  const file = join(createTempFolder(), name);
  writeFileSync(file, content);
  return file;
}
const load = async (file) => (await loadSettings(file, createTempFolder())).settings;

const TEXT = '// QA\n{\n  "split": 0.5,\n  "splitTestId": "café",\n}\n';

test.each([
  ['with comments and a trailing comma', TEXT],
  ['with a byte-order mark', `\uFEFF${TEXT}`],
  ['with CRLF', TEXT.replaceAll('\n', '\r\n')],
  ['with curly quotes and non-breaking spaces', TEXT.replace(/"(.*?)"/g, '“$1”').replaceAll('  ', '\u00a0 ')],
  ['as UTF-16', Buffer.from(`\uFEFF${TEXT}`, 'utf16le')],
  ['as UTF-16 without a mark', Buffer.from(TEXT, 'utf16le').swap16()],
  ['as Windows-1252', Buffer.from(TEXT, 'latin1')],
])('a file saved %s gives the same settings', async (_, content) => {
  expect(await load(saveFile(content))).toEqual(parseSettings({ split: 0.5, splitTestId: 'café' }));
});

test('UTF-8 survives a stray byte, XML may declare its encoding, and another code page gets a warning', async () => {
  const stray = Buffer.concat([Buffer.from(TEXT), Buffer.from('// \x96', 'latin1')]);
  expect((await load(saveFile(stray))).splitTestId).toBe('café');
  const xml = '<?xml version="1.0" encoding="windows-1251"?><configuration groupName="\xe4\xe0"/>';
  expect((await load(saveFile(Buffer.from(xml, 'latin1')))).groupName).toBe('да');
  const { warnings } = await loadSettings(saveFile(Buffer.from(TEXT.replace('café', '\xe4\xe0'), 'latin1')), '');
  expect(warnings).toEqual([expect.stringContaining(':4: this is read as Windows-1252')]);
});

test('True is read as true, and quoted text is unchanged', async () => {
  const { stealthMode, splitTestId } = await load(saveFile('{ "stealthMode": True, "splitTestId": "“True” // a" }'));
  expect([stealthMode, splitTestId]).toEqual([true, '“True” // a']);
});

test('a module that was edited is imported again', async () => {
  const file = saveFile('export default { split: 0.1 };', 'wax.config.mjs');
  await load(file);
  writeFileSync(file, 'export default { split: 0.2 };');
  expect((await load(file)).split).toBe(0.2);
});

test('truncated UTF-16 is rejected', async () => {
  const cut = Buffer.from(`\uFEFF${TEXT}`, 'utf16le').subarray(0, -1);
  await expect(load(saveFile(cut))).rejects.toThrow('cannot be read (it is not valid utf-16le)');
});

test('an empty file is an error, not the defaults', async () => {
  await expect(load(saveFile(''))).rejects.toThrow('holds no settings');
});

test('the deadline is 2000 ms, or 20 in production, unless it is set', () => {
  const inputs = [{}, { runMode: 'production' }, { runMode: 'production', rewriteDeadlineMs: 0 }];
  expect(inputs.map((settings) => parseSettings(settings).rewriteDeadlineMs)).toEqual([2000, 20, 0]);
});

test('paths are relative to the file, and the home is searched when no file is named', async () => {
  const file = saveFile(
    '{ "sslCertFile": "ca.pem", "loadFromFile": [{ "url": "https://a.test", "directory": "www" }] }',
  );
  const { settings } = await loadSettings(undefined, dirname(file));
  expect([settings.sslCertFile, settings.loadFromFile[0].directory]).toEqual(
    ['ca.pem', 'www'].map((name) => join(dirname(file), name)),
  );
});

test('a module can hold regular expressions and functions', async () => {
  const { blacklist } = await load(
    saveFile('export default { blacklist: [{ url: /a/i, when: () => 7 }] };', 'wax.config.mjs'),
  );
  expect([blacklist[0].url, blacklist[0].when()]).toEqual([[/a/i], 7]);
});

test.each([
  ['"stealthmod": true', ':2: stealthmod: is not a setting here. Did you mean "stealthMode"?'],
  ['"level": "turbo"', ':2: level: must be "passthrough" or "core"'],
  ['"filters": [\n"+inline_cs"]', ':3: filters[0]: there is no filter "inline_cs". Did you mean "inline_css"?'],
  ['"fetchHttps": "enable,allow_selfsigned"', 'Did you mean "allow_self_signed"?'],
  ['"profile": "wordpres"', 'Did you mean "wordpress"?'],
  ['"rules": [{ "path": "a", "transformations": [{ "type": "replce" }] }]', /type: must be "clear".*mean "replace"/],
  ['"stealthMode": "true"', ':2: stealthMode: must be true or false, without quotation marks'],
  ['"sites": "a.test"', ':2: sites: must be a list, in square brackets'],
  ['"rules": [{}]', ':2: rules[0].path: is missing'],
  ['"split": 50', ':2: split: expected number to be <=1'],
  ['"split": 1, "split": 0', ':2: split is set twice'],
  ['"sites": ["https://a.test/"]', 'sites[0]: must be a host'],
  ['"rules": [{ "path": "(", "matchType": "Regex" }]', 'rules[0]: Invalid regular expression'],
  ['"rules": [{ "path": "a", "split": 1 }]', 'rules[0].split: is not a setting here. It belongs at another level.'],
  ['"blacklist": [{ "url": { "regex": "(" } }]', 'blacklist[0].url: Invalid regular expression'],
  ['"blacklist": [{ "contentType": "images" }]', 'blacklist[0].contentType: must be "navigate"'],
  ['"blacklist": [{ "pathname": "https://a.test/cart" }]', 'blacklist[0].pathname: must start with /'],
  [
    '"blacklist": [{ "url": "https://a.test/cart" }]',
    'blacklist[0].url: is matched against the URL without its scheme',
  ],
  ['"experiments": [{ "id": 1, "percent": 60 }, { "id": 2, "percent": 60 }]', 'more than 100 percent'],
  ['"disabledSites": [{}]', 'would match everything'],
  ['"version": 2', 'version: must be 1'],
  ['"stealthMode": yes', ':2: this is not JSON: invalid symbol at "yes"'],
])('the error in { %s } is reported', async (line, message) => {
  await expect(load(saveFile(`{\n${line}\n}`))).rejects.toThrow(message);
});

test.each([
  [
    '"sites": ["a.test"], "mapOriginDomain": [{ "from": "https://b.test", "to": "http://localhost" }]',
    'not among the sites',
  ],
  ['"instantPageMaxAgeMs": 5000', 'instantPageMaxAgeMs: does nothing without instantPages'],
  ['"httpCache": false, "maxConcurrentRecordings": 1', 'maxConcurrentRecordings: does nothing without httpCache'],
  [
    '"redisServer": "a:1", "diskCacheCleanupInterval": 9',
    'diskCacheCleanupInterval: does nothing without a disk cache',
  ],
  ['"monitoring": false, "probeMaxDelay": 1, "trustedForwarders": ["10.0.0.1"]', 'probeMaxDelay: does nothing'],
  ['"rules": [{ "path": "^/cart", "action": "Exclude" }]', 'rules[0].path: looks like a regular expression'],
  ['"splitTestId": "a"', 'splitTestId: does nothing without split'],
  ['"level": "core", "filters": ["inline_css"]', 'level: does nothing when filters has a name without + or -'],
  [
    '"rules": [{ "path": "a", "action": "Exclude", "level": "core" }]',
    'rules[0]: changes settings for URLs that it does not include',
  ],
])('the setting without effect in { %s } gets a warning', async (line, message) => {
  expect((await loadSettings(saveFile(`{\n${line}\n}`), createTempFolder())).warnings).toEqual([
    expect.stringContaining(message),
  ]);
});

test('quotation marks are blamed only if the value would be right without them', () => {
  expect(() => parseSettings({ split: '0.5' })).toThrow(/must be a number, without quotation marks$/);
  expect(() => parseSettings({ split: 'N/A' })).toThrow(/must be a number$/);
});
