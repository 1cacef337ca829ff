// The generated parts of the reference are current. `npm run docs` regenerates them.
import { expect, test } from 'vitest';
import { settingsJsonSchema } from '../proxy/config/json-schema.ts';
import { SETTING_GROUPS } from '../proxy/config/schema.ts';
import { CATALOGUE, FAMILIES } from '../proxy/optimize/filters/index.ts';
import { isInLevel, LEVELS } from '../shared/filters/catalogue.ts';
import { ERROR_CODES } from '../shared/logs.ts';
import { commandSections } from './docs/commands.ts';
import { code, table, withGenerated } from './docs/markdown.ts';
import { declaredRoutes, routeTable, servedRoutes } from './docs/routes.ts';

const expectGenerated = (page, text) => expect(withGenerated(page, text)).toMatchFileSnapshot(`../${page}`);

test('the JSON schema is current', async () => {
  await expect(`${JSON.stringify(settingsJsonSchema(), null, 2)}\n`).toMatchFileSnapshot(
    '../docs/settings.schema.json',
  );
});

test('every setting is documented', async () => {
  const { properties } = settingsJsonSchema();
  const row = (name) => [
    code(name),
    'default' in properties[name] ? code(JSON.stringify(properties[name].default)) : '',
    properties[name].description,
  ];
  const groups = Object.entries(SETTING_GROUPS).map(
    ([title, fields]) => `## ${title}\n\n${table(['Setting', 'Default', 'Meaning'], Object.keys(fields).map(row))}`,
  );
  expect(Object.keys(properties).filter((name) => !properties[name].description)).toEqual([]);
  await expectGenerated('docs/reference/settings.md', groups.join('\n\n'));
});

const levelsOf = (filter) =>
  LEVELS.filter((level) => isInLevel(filter, level))
    .map(code)
    .join(', ') || 'by name only';
const block = (text) => `\`\`\`\n${text}\n\`\`\``;

function entryOf(filter) {
  const { name, summary, risk, example } = filter;
  const facts = `${summary}\n\n- Level: ${levelsOf(filter)}\n- Risk: ${risk}`;
  return `### ${name}\n\n${facts}\n\n${block(`${example?.before}\n↓\n${example?.after}`)}`;
}

test('every filter is documented, with an example', async () => {
  const { compounds, retired } = CATALOGUE;
  const linkTo = ({ name }) => `[${name}](#${name})`;
  const families = Object.entries(FAMILIES);
  const inFirstLevel = (family, level) =>
    family.filters.filter((filter) => (['core', 'max'].find((one) => isInLevel(filter, one)) ?? 'none') === level);
  const overview = families.map(([title, family]) => [
    title,
    ...['core', 'max', 'none'].map((level) => inFirstLevel(family, level).map(linkTo).join(', ')),
  ]);
  const namesFor = (reason) => Object.keys(retired).filter((name) => retired[name] === reason);
  const sections = [
    table(['Family', 'In `core`', 'Added by `max`', 'In neither'], overview),
    ...families.flatMap(([title, family]) => [`## ${title}`, ...family.filters.map(entryOf)]),
    '## Names for several filters',
    table(
      ['Name', 'Stands for'],
      Object.entries(compounds).map(([name, parts]) => [code(name), parts.map(code).join(', ')]),
    ),
    '## Names that do nothing',
    "These are PageSpeed's. They are accepted, with a notice.",
    table(
      ['Name', 'Why'],
      [...new Set(Object.values(retired))].map((reason) => [namesFor(reason).map(code).join(', '), reason]),
    ),
  ];
  await expectGenerated('docs/reference/filters.md', sections.join('\n\n'));
});

test('no name is declared twice', () => {
  const { filters, compounds, retired } = CATALOGUE;
  const names = [...filters.map(({ name }) => name), ...Object.keys(compounds), ...Object.keys(retired)];
  expect(names.filter((name, index) => names.indexOf(name) !== index)).toEqual([]);
});

test('every command is documented, with its flags', async () => {
  await expectGenerated('docs/reference/commands.md', commandSections());
});

test('every route that the control API serves is documented', async () => {
  const routes = declaredRoutes();
  expect(routes.map(({ route }) => route).sort()).toEqual(servedRoutes().sort());
  await expectGenerated('docs/reference/control-api.md', routeTable(routes));
});

test('every error code is documented', async () => {
  const rows = Object.values(ERROR_CODES).map((error) => [error.code, error.level, error.meaning]);
  await expectGenerated('docs/reference/operations.md', table(['Code', 'Level', 'Meaning'], rows));
});
