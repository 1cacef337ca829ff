// The tables in docs/reference/migrating.md are generated from the importers. `npm run docs` regenerates them.
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { PAGESPEED_DIRECTIVES } from '../../../../proxy/config/import/pagespeed/directives.ts';
import { SPEED_KIT_PROPERTIES } from '../../../../proxy/config/import/speed-kit/properties.ts';
import {
  FEATURE_ATTRIBUTES,
  GLOBAL_ATTRIBUTES,
  LOGGING_ATTRIBUTES,
  MONITORING_ATTRIBUTES,
  RULE_ATTRIBUTES,
} from '../../../../proxy/config/import/wax/attributes.ts';
import { OPTION_NAMES } from '../../../../shared/filters/options.ts';
import { code, table } from '../../../docs/markdown.ts';

const isOption = (name) => OPTION_NAMES.some((option) => option.toLowerCase() === name.toLowerCase());

function tablesOf(heading, mappings) {
  const rowsBy = (describe) => {
    const names = new Map();
    for (const [name, mapping] of Object.entries(mappings)) {
      const description = describe(mapping, name);
      if (description) names.set(description, [...(names.get(description) ?? []), code(name)]);
    }
    return [...names].map(([description, all]) => [all.join(', '), description]);
  };
  const hasSameName = (becomes, name) => becomes?.toLowerCase() === code(name).toLowerCase();
  const applied = rowsBy(({ becomes }, name) => (hasSameName(becomes, name) ? 'The same name, in camelCase' : becomes));
  const unsupported = rowsBy(({ reason }) => reason);
  return [table([heading, 'Becomes'], applied), unsupported.length > 0 && table(['Not applied', 'Why'], unsupported)]
    .filter(Boolean)
    .join('\n\n');
}

test('the page on migrating is current', async () => {
  const parts = {
    PageSpeed: [
      tablesOf(
        'Directive',
        Object.fromEntries(Object.entries(PAGESPEED_DIRECTIVES).filter(([name]) => !isOption(name))),
      ),
    ],
    WAX: [
      tablesOf('On `<wax:configuration>`', GLOBAL_ATTRIBUTES),
      tablesOf('There, or on a rule or a set', FEATURE_ATTRIBUTES),
      tablesOf('On a rule', RULE_ATTRIBUTES),
      tablesOf('On `<logging>` and `<monitoring>`', { ...LOGGING_ATTRIBUTES, ...MONITORING_ATTRIBUTES }),
    ],
    'Speed Kit': [tablesOf('Property', SPEED_KIT_PROPERTIES)],
  };
  const page = readFileSync('docs/reference/migrating.md', 'utf8').replace(
    /(<!-- generated: (.+?) -->\n)[\s\S]*?(?=<!-- end -->)/g,
    (_, marker, product) => `${marker}\n${parts[product].join('\n\n')}\n\n`,
  );
  await expect(page).toMatchFileSnapshot('../../../../docs/reference/migrating.md');
});
