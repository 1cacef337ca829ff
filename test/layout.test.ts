// Imports point one way, type imports included. The linter's rule `noImportCycles` refuses cycles between files.
import { readdirSync, readFileSync } from 'node:fs';
import { posix } from 'node:path';
import { parseSync } from '@swc/core';
import { expect, test } from 'vitest';
import { CATALOGUE } from '../proxy/optimize/index.ts';

/** From the outside in. A part may import only those that follow it. */
const LAYERS =
  'cli index.ts library compare start.ts run control cluster chrome demo listen serve measure plan config optimize cache origin settings base'.split(
    ' ',
  );

function nodesOf(node) {
  if (Array.isArray(node)) return node.flatMap(nodesOf);
  return node && typeof node === 'object' ? [node, ...Object.values(node).flatMap(nodesOf)] : [];
}

function readSource(file) {
  const nodes = nodesOf(parseSync(readFileSync(file, 'utf8'), { syntax: 'typescript', tsx: file.endsWith('x') }));
  const specifiers = nodes.flatMap((node) => {
    if (node.callee?.type === 'Import') return node.arguments[0].expression.value ?? [];
    return (node.type === 'TsImportType' ? node.argument : node.source)?.value ?? [];
  });
  return {
    file,
    targets: specifiers.map((path) => (path.startsWith('.') ? posix.join(posix.dirname(file), path) : path)),
    strings: nodes.filter(({ type }) => type === 'StringLiteral').map(({ value }) => value),
  };
}

const sources = ['proxy', 'shared', 'extension'].flatMap((folder) =>
  readdirSync(folder, { recursive: true })
    .filter((name) => /\.tsx?$/.test(name))
    .map((name) => readSource(`${folder}/${name.replaceAll('\\', '/')}`)),
);

function importsWhere(isWrong) {
  return sources.flatMap(({ file, targets }) =>
    targets.filter((target) => isWrong(file, target)).map((target) => `${file} imports ${target}`),
  );
}

const isUnder = (folder, path) => path.startsWith(`${folder}/`);

test('imports in the proxy point one way', () => {
  const depth = (path) => LAYERS.indexOf(path.split('/')[1]);
  const isInProxy = (...paths) => paths.every((path) => isUnder('proxy', path));
  expect(importsWhere((file, target) => isInProxy(file, target)).length).toBeGreaterThan(1000);
  expect(
    importsWhere((file, target) => isInProxy(file, target) && (depth(file) < 0 || depth(target) < depth(file))),
  ).toEqual([]);
});

test('shared code imports nothing else, and proxy and extension do not import each other', () => {
  expect(importsWhere((file, target) => isUnder('shared', file) && !isUnder('shared', target))).toEqual([]);
  expect(importsWhere((file, target) => isUnder('proxy', file) && isUnder('extension', target))).toEqual([]);
  expect(importsWhere((file, target) => isUnder('extension', file) && isUnder('proxy', target))).toEqual([]);
});

test('index.ts is the only way into the optimizer', () => {
  const goesPastIndex = (file, target) =>
    !isUnder('proxy/optimize', file) && isUnder('proxy/optimize', target) && target !== 'proxy/optimize/index.ts';
  expect(importsWhere(goesPastIndex)).toEqual([]);
});

test('filters reach the engine through its API alone, and the engine imports no filter', () => {
  const isFilter = (path) => isUnder('proxy/optimize/filters', path);
  // A script for the visitor's page cannot bundle the whole API.
  const goesPastApi = (file, target) =>
    isFilter(file) &&
    !file.includes('/browser/') &&
    !isFilter(target) &&
    /^proxy\/(?!base|settings|optimize\/api\/index)/.test(target);
  expect(importsWhere(goesPastApi)).toEqual([]);
  expect(
    importsWhere((file, target) => isFilter(target) && !isFilter(file) && file !== 'proxy/optimize/index.ts'),
  ).toEqual([]);
});

test("no code outside the filters knows a filter's name", () => {
  // Importers and profiles write settings, which name filters as a user's file does.
  const mayName = /^proxy\/(?:optimize\/filters|config\/import|config\/profiles)\//;
  const names = CATALOGUE.filters.map(({ name }) => name).filter((name) => name.includes('_'));
  const naming = sources.filter(
    ({ file, strings }) => !mayName.test(file) && strings.some((text) => names.includes(text.replace(/^[+-]/, ''))),
  );
  expect(naming.map(({ file }) => file)).toEqual([]);
});
