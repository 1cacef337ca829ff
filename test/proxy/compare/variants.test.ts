import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { parseNetwork } from '../../../proxy/compare/flags.ts';
import { describeVariant, excludeUrlsFromVariant, parseVariant } from '../../../proxy/compare/variants.ts';
import { parseSettings } from '../../../proxy/config/load.ts';
import { CATALOGUE } from '../../../proxy/optimize/filters/index.ts';
import { filtersOfLevel, LEVELS } from '../../../shared/filters/catalogue.ts';
import { compileRules } from '../../../shared/rules/evaluate.ts';
import { createTempFolder } from '../../support/cleanup.ts';

const described = async (spec, settings = {}) => describeVariant(await parseVariant(spec, parseSettings(settings)));

describe('a variant', () => {
  test.each(LEVELS)('can be the level %s', async (level) => {
    expect((await described(level, { filters: ['inline_css'] })).filters).toEqual(filtersOfLevel(CATALOGUE, level));
  });

  test('can list filters and options', async () => {
    expect(await described('rewrite_css, inline_css,webpRecompressionQuality=60')).toMatchObject({
      arm: 'on',
      filters: ['inline_css', 'rewrite_css'],
      options: { webpRecompressionQuality: 60 },
    });
  });

  test("adjusts the settings' filters when every name has a sign, and overrides them on conflict", async () => {
    const settings = { filters: ['-extend_cache'] };
    const { filters } = await described('+extend_cache_css,-inline_css', settings);
    const expected = (await described('on', settings)).filters.filter((name) => name !== 'inline_css');
    expect(filters.toSorted()).toEqual([...expected, 'extend_cache_css'].toSorted());
  });

  test("can be a settings file, but shares the other variant's origin settings", async () => {
    const file = join(createTempFolder(), 'b.json');
    writeFileSync(file, JSON.stringify({ filters: ['inline_css'], originTimeoutMs: 5, split: 0.5 }));
    const variant = await parseVariant(file, parseSettings({ originTimeoutMs: 9 }));

    expect(variant.settings).toMatchObject({ filters: ['inline_css'], originTimeoutMs: 9, split: undefined });
    expect(variant.warnings).toEqual([expect.stringContaining('split'), expect.stringContaining('originTimeoutMs')]);
  });

  test('can exclude a resource, ahead of every rule', async () => {
    const variant = await parseVariant('on', parseSettings({ rules: [{ path: '.css' }] }));
    const { settings } = excludeUrlsFromVariant(variant, [new URL('https://shop.example/*.css')]);
    const actionFor = (path) =>
      compileRules(settings)({ url: new URL(path, 'https://shop.example'), kind: 'style' }).action;

    expect(['/*.css', '/a.css'].map(actionFor)).toEqual(['Exclude', 'Include']);
  });

  test.each([
    ['inline_cs', /no filter "inline_cs".*inline_css/],
    ['webpQuality=5', /no option "webpQuality"/],
    ['webpRecompressionQuality=500', /from -1 to 100/],
    ['', /cannot be empty/],
    ['missing.json', /cannot be read/],
  ])('"%s" is rejected', async (spec, message) => {
    await expect(described(spec)).rejects.toThrow(message);
  });
});

test('a network is a preset or three numbers', () => {
  expect(parseNetwork('2mbps').link).toMatchObject({ downKbps: 2000, latencyMs: 70 });
  expect(parseNetwork('5000/1000/0').link).toEqual({ downKbps: 5000, upKbps: 1000, latencyMs: 0 });
  for (const wrong of ['5g', '0/0/0', '5000/1000', '5000/1000/9999'])
    expect(() => parseNetwork(wrong)).toThrow(/DOWN\/UP\/RTT/);
});
