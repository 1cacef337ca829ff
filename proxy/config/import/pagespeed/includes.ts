// Replaces `Include` and `include` directives with the statements of the files that they name.
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { matchesWildcard } from '../../../../shared/rules/wildcard.ts';
import { decodeSettingsFile } from '../../file-text.ts';
import { type ImportDraft, InvalidSettingError, UnsupportedSettingError } from '../draft.ts';
import type { ConfigStatement } from './statements.ts';

const MAX_INCLUDES = 500;

type Parse = (text: string, file: string) => ConfigStatement[];

function listFiles(path: string): string[] {
  try {
    const isFolder = statSync(path, { throwIfNoEntry: false })?.isDirectory();
    const [folder, pattern] = isFolder ? [path, '*'] : [dirname(path), basename(path)];
    const names = readdirSync(folder).filter((name) => matchesWildcard(pattern, name, true));
    return names.map((name) => join(folder, name)).filter((file) => statSync(file).isFile());
  } catch {
    return [];
  }
}

function readIncludedFile(file: string): string {
  try {
    return decodeSettingsFile(readFileSync(file));
  } catch {
    throw new UnsupportedSettingError(`${file} cannot be read`);
  }
}

export function parseWithIncludes(text: string, mainFile: string, parse: Parse, draft: ImportDraft): ConfigStatement[] {
  let count = 0;
  const include = (path: string, includeChain: readonly string[]): ConfigStatement[] => {
    // A relative path starts at the server root, which is the main file's folder or the parent of that folder.
    const roots = [dirname(mainFile), dirname(dirname(mainFile))];
    const files = roots.map((root) => listFiles(resolve(root, path))).find((found) => found.length > 0);
    if (!files)
      throw new UnsupportedSettingError(`there is no ${path} here, so any PageSpeed directives in it are missing`);
    return files.sort().flatMap((file) => {
      if (includeChain.includes(file)) throw new InvalidSettingError(`${file} includes itself.`);
      if (++count > MAX_INCLUDES) throw new InvalidSettingError(`more than ${MAX_INCLUDES} files are included.`);
      const content = readIncludedFile(file);
      if (!draft.included.includes(file)) draft.included.push(file);
      return expand(parse(content, file), [...includeChain, file]);
    });
  };
  const expand = (statements: readonly ConfigStatement[], includeChain: readonly string[]): ConfigStatement[] =>
    statements.flatMap((statement) => {
      const { name, args, position, block } = statement;
      if (block) return [{ ...statement, block: expand(block, includeChain) }];
      if (!/^include(?:optional)?$/i.test(name)) return [statement];
      return draft.attempt(position, () => include(args[0] ?? '', includeChain)) ?? [];
    });
  return expand(parse(text, mainFile), [mainFile]);
}
