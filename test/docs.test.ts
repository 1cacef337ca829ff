// The reference pages are made from the code. `npm run docs` writes them again.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { settingsJsonSchema } from '../proxy/config/json-schema.ts';
import { SETTING_GROUPS } from '../proxy/config/schema.ts';
import { CATALOGUE, FAMILIES } from '../proxy/optimize/filters/index.ts';
import { isInLevel, LEVELS } from '../shared/filters/catalogue.ts';

const code = (text) => `\`${text}\``;
const table = (heading, rows) =>
  [heading, heading.map(() => '---'), ...rows].map((row) => `| ${row.join(' | ')} |`).join('\n');

/** The page with `generated` between its two markers. */
function withGenerated(page, generated) {
  return readFileSync(page, 'utf8').replace(
    /(?<=<!-- generated -->\n)[\s\S]*(?=<!-- end -->)/,
    () => `\n${generated}\n\n`,
  );
}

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
  await expect(withGenerated('docs/settings.md', groups.join('\n\n'))).toMatchFileSnapshot('../docs/settings.md');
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
  const page = 'docs/reference/all-filters.md';
  await expect(withGenerated(page, sections.join('\n\n'))).toMatchFileSnapshot(`../${page}`);
});

test('no name is declared twice', () => {
  const { filters, compounds, retired } = CATALOGUE;
  const names = [...filters.map(({ name }) => name), ...Object.keys(compounds), ...Object.keys(retired)];
  expect(names.filter((name, index) => names.indexOf(name) !== index)).toEqual([]);
});

test('every link in the docs leads somewhere, and the README lists every page', () => {
  const pages = readdirSync('docs', { recursive: true })
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name.replaceAll('\\', '/')}`);
  for (const page of ['README.md', ...pages]) {
    const prose = readFileSync(page, 'utf8').replace(/```.*?```|`.*?`/gs, '');
    const targets = [...prose.matchAll(/(?:\]\(|src=")([^)#":]+)[)#"]/g)].map(([, target]) =>
      join(dirname(page), target),
    );
    expect(targets.filter((target) => !existsSync(target))).toEqual([]);
  }
  expect(pages.filter((page) => !readFileSync('README.md', 'utf8').includes(page))).toEqual([]);
});
