// Imports a Speed Kit configuration script. The script is interpreted once for each combination of results of its user
// agent tests.
import { isDeepStrictEqual } from 'node:util';
import type { Program } from 'acorn';
import { Problem } from '../../../base/problem.ts';
import { type ParsedSettings, problemAt, type SourcePosition } from '../../parsed-settings.ts';
import { ImportDraft, type SettingsLayer, stripPositions, UnsupportedSettingError } from '../draft.ts';
import { equalsIgnoreCase, unknownNameError } from '../values.ts';
import { createWindow } from './built-ins.ts';
import { type BranchDecider, explorePaths } from './execution-paths.ts';
import { ScriptInterpreter } from './interpreter.ts';
import { isTruthy } from './operators.ts';
import { parseSpeedKitScript } from './parse-script.ts';
import { PropertyConverter, SPEED_KIT_PROPERTIES } from './properties.ts';
import { CannotEvaluateError, ScriptLimitError, ScriptObject, UnknownValue } from './script-values.ts';
import { buildUserAgentPatterns, SymbolicUserAgent } from './user-agent.ts';

interface ScriptRun {
  readonly settings: SettingsLayer;
  readonly isDisabled: boolean;
  readonly position: SourcePosition;
  /** The position of the `disabled` property, if this run set it. */
  readonly disabledAt?: SourcePosition;
}

function runOnce(
  program: Program,
  interpreter: ScriptInterpreter,
  decide: BranchDecider,
  draft: ImportDraft,
  file: string,
): ScriptRun | undefined {
  const window = createWindow(new SymbolicUserAgent(decide));
  interpreter.run(program, window);
  const candidates = [...window.entries].filter(([name, { value }]) => /^speedKit/i.test(name) && value !== undefined);
  const [name, found] = candidates.find(([, { value }]) => value instanceof ScriptObject) ?? candidates[0] ?? [];
  if (!found) return undefined;
  const position = { file, line: found.line, name };
  if (found.value instanceof UnknownValue)
    throw problemAt(position, `cannot be read: it depends on ${found.value.cause}.`);
  if (!(found.value instanceof ScriptObject)) throw problemAt(position, 'must be an object.');

  const { settings } = new ImportDraft(file);
  const converter = new PropertyConverter(draft);
  const blocks = window.entries.get('dynamicBlockConfig') ?? window.entries.get('dynamicBlocks');
  let isDisabled = false;
  let disabledAt: SourcePosition | undefined;
  for (const [propertyName, { value, line }] of [
    ...(blocks ? [['dynamicBlocks', blocks] as const] : []),
    ...found.value.entries,
  ]) {
    const propertyPosition = { file, line, name: propertyName };
    if (value === undefined || value === null) continue;
    converter.attempt(propertyPosition, () => {
      const property = Object.keys(SPEED_KIT_PROPERTIES).find((known) => equalsIgnoreCase(known, propertyName));
      if (!property) throw unknownNameError(propertyName, Object.keys(SPEED_KIT_PROPERTIES), 'a setting of Speed Kit');
      const reason = SPEED_KIT_PROPERTIES[property]?.reason;
      if (reason) throw new UnsupportedSettingError(reason);
      if (property !== 'disabled')
        return settings.set(property, converter.readers[property]?.(value, propertyPosition), propertyPosition);
      if (
        typeof value === 'function' ||
        value instanceof ScriptObject ||
        (Array.isArray(value) && value.some((item) => item instanceof ScriptObject))
      )
        throw new UnsupportedSettingError(
          'it must be true, false or a test of the user agent. Rules belong in disabledSites',
        );
      isDisabled = isTruthy(value);
      disabledAt = propertyPosition;
    });
  }
  return { settings, isDisabled, position, disabledAt };
}

/**
 * Speed Kit implicitly fetches from the hosts in its whitelist, and serves its pages from a cache. Wax needs a setting
 * for each.
 */
function addImpliedSettings(draft: ImportDraft, position: SourcePosition): void {
  const { settings } = draft;
  const whitelist = settings.values.get('whitelist');
  for (const { host = [] } of (stripPositions(whitelist) ?? []) as { host?: unknown[] }[]) {
    for (const name of host)
      if (typeof name === 'string' && /^[\w-]+(?:\.[\w-]+)+$/.test(name))
        settings.add('domain', name, whitelist?.position ?? position);
  }
  const preload = settings.values.get('preloadDynamicBlocks');
  if (preload?.value === false || (settings.get('dynamicBlocks') as unknown[] | undefined)?.length)
    settings.set('instantPages', settings.get('enabledSites') ?? [{ pathname: '/' }], position);
  else {
    const advice =
      'List their visitor-specific parts in dynamicBlocks, or set preloadDynamicBlocks to false if they have none.';
    draft.notice(preload?.position ?? position, `pages are optimized, but not served as instant pages. ${advice}`);
  }
}

function importScript(text: string, file: string): ParsedSettings {
  const program = parseSpeedKitScript(text, file);
  const draft = new ImportDraft(file);
  const interpreter = new ScriptInterpreter();
  const paths = explorePaths((decide) => runOnce(program, interpreter, decide, draft, file));
  const skipped = [...interpreter.skipped];
  for (const [line, reason] of skipped) draft.skip({ file, line }, reason);

  const runs = paths.flatMap(({ result }) => result ?? []);
  const enabledRuns = runs.filter(({ isDisabled }) => !isDisabled);
  // The last path is that of a user agent that matches none of the tests.
  const defaultRun = enabledRuns.at(-1) ?? runs.at(-1);
  if (!defaultRun) {
    const details = skipped.map(([line, reason]) => `\n${file}:${line}: ${reason}.`).join('');
    throw new Problem(`${file} has no default export, and sets no window.speedKit that Wax can read.${details}`);
  }
  draft.settings.merge(defaultRun.settings);
  for (const { settings } of enabledRuns) {
    for (const [name, { position }] of [...settings.values, ...defaultRun.settings.values]) {
      if (!isDeepStrictEqual(stripPositions(settings.get(name)), stripPositions(defaultRun.settings.get(name))))
        draft.notice(
          position,
          'differs by user agent. Wax uses the value for a user agent that matches none of the tests.',
        );
    }
  }
  const disabledAt = runs.find((run) => run.isDisabled)?.disabledAt ?? defaultRun.position;
  if (enabledRuns.length === 0) draft.settings.set('disabled', true, disabledAt);
  else if (enabledRuns.length < paths.length) {
    const userAgent = buildUserAgentPatterns(
      paths.map(({ decisions, result }) => ({ decisions, result: result?.isDisabled ?? true })),
    );
    draft.settings.set('disabled', [{ userAgent }], disabledAt);
  }
  addImpliedSettings(draft, defaultRun.position);
  return draft.finish();
}

export function importSpeedKit(text: string, file: string): ParsedSettings {
  try {
    return importScript(text, file);
  } catch (error) {
    if (error instanceof CannotEvaluateError) throw problemAt({ file }, `cannot be read: it has ${error.message}.`);
    // A RangeError is a stack overflow, from thousands of nested brackets.
    if (error instanceof ScriptLimitError || error instanceof RangeError)
      throw problemAt({ file }, 'cannot be read: it loops, nests or grows beyond what a configuration needs.');
    throw error;
  }
}
