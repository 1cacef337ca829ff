import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { settingsJsonSchema } from '../../../proxy/config/json-schema.ts';

/** The property names in a JSON schema, at any depth. */
function propertyNames(node) {
  if (typeof node !== 'object' || node === null) return [];
  return [...Object.keys(node.properties ?? {}), ...Object.values(node).flatMap(propertyNames)];
}

// The tests of proxy/config do not count: they show that a setting is read, and not what it does.
test('every setting is named in a test', () => {
  const files = readdirSync('test', { recursive: true }).filter(
    (name) => name.endsWith('.test.ts') && !/^proxy.config/.test(name),
  );
  const words = new Set(files.flatMap((name) => readFileSync(`test/${name}`, 'utf8').match(/\$?\w+/g)));
  const names = [...new Set(propertyNames(settingsJsonSchema()))];
  expect(names.length).toBeGreaterThan(200);
  expect(names.filter((name) => !words.has(name))).toEqual([]);
});
