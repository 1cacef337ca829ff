import { beforeAll, describe, expect, test } from 'vitest';
import { blameFilters } from '../../../proxy/compare/blame/blame.ts';
import { recordTarget } from '../../../proxy/compare/harness/visit/prepare.ts';
import { ReferencePage } from '../../../proxy/compare/reference.ts';
import { createOffVariant, parseVariant } from '../../../proxy/compare/variants.ts';
import { parseSettings } from '../../../proxy/config/load.ts';
import { startOrigin } from '../../support/origin.ts';
import { FAULTS, injectFaults } from './faults.ts';
import { BUY, SHOP, useSharedChrome } from './site.ts';

const SUSPECTS = 'rewrite_css,rewrite_javascript_external,convert_jpeg_to_webp';
const { createHarness } = useSharedChrome();

/** Loading the reference takes half of a test's time, so the tests share it and change only the filters. */
function setUpShop(steps) {
  const filters = injectFaults({});
  let harness;
  let reference;
  beforeAll(async () => {
    const headers = { 'content-security-policy': "script-src 'self'" };
    const origin = await startOrigin({ ...SHOP, '/': { body: SHOP['/'], headers } });
    harness = createHarness({ filters, steps });
    const targetState = await recordTarget(harness, { url: `${origin.url}/`, device: 'desktop' }, false);
    reference = await ReferencePage.create(
      harness,
      await harness.startVariant(createOffVariant(harness.conditions.settings)),
      targetState,
    );
  });
  return async (hooks, settings = {}, suspects = SUSPECTS) => {
    Object.assign(filters, injectFaults(hooks));
    return blameFilters(harness, reference, await parseVariant(suspects, parseSettings(settings)));
  };
}

function expectBlamed({ hooks, file = [], seen }, { differences, causes, remaining }) {
  const { message = /./, ...rest } = seen;
  expect(differences).toContainEqual(expect.objectContaining({ ...rest, message: expect.stringMatching(message) }));

  const files = [file].flat().sort();
  expect(causes.map(({ filters }) => filters)).toEqual([Object.keys(hooks)]);
  expect(causes[0].resources.map((url) => new URL(url).pathname).sort()).toEqual(files);
  expect(files.length > 0 ? files : ['/']).toContain(causes[0].remedy.rules[0].path);
  expect(remaining).toEqual([]);
}

describe('a fault in a page is detected, blamed and remedied', () => {
  const blameShop = setUpShop([]);

  test.each(FAULTS.filter(({ seen }) => !seen.step))('$name', async (fault) => {
    expectBlamed(fault, await blameShop(fault.hooks));
  });

  test('two unrelated faults each get a rule', async () => {
    const both = FAULTS.filter(({ name }) => /shifted|console/.test(name));
    const { remedy, remaining } = await blameShop(Object.assign({}, ...both.map(({ hooks }) => hooks)));

    expect(remedy.rules).toEqual([
      { path: '/price.css', matchType: 'Wildcard', filters: ['-rewrite_css'] },
      { path: '/app.js', matchType: 'Wildcard', filters: ['-rewrite_javascript_external'] },
    ]);
    expect(remaining).toEqual([]);
  });

  test('a filter that does not load scripts is blamed on the script that the page needs', async () => {
    const { causes, remaining } = await blameShop({}, {}, 'strip_scripts');

    expect(causes).toMatchObject([{ filters: ['strip_scripts'], resources: [expect.stringMatching(/\/app\.js$/)] }]);
    expect(remaining).toEqual([]);
  });

  test('no filter is blamed for a difference that a rule causes', async () => {
    const { causes, obstacle } = await blameShop({}, { rules: [{ path: 'app.js', action: 'Strip' }] });

    expect(causes).toEqual([]);
    expect(obstacle).toMatch(/No filter is to blame.*strip a file/);
  });
});

describe('a fault in a journey is detected, blamed and remedied', () => {
  const blameShop = setUpShop([BUY]);

  test.each(FAULTS.filter(({ seen }) => seen.step))('$name', async (fault) => {
    expectBlamed(fault, await blameShop(fault.hooks));
  });
});
