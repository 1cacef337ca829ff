// Imports an `ExperimentSpec`, such as `id=7;percent=20;default;enabled=remove_comments`.
import { didYouMean } from '../../../../shared/did-you-mean.ts';
import { DEVICE_TYPES } from '../../../settings/groups/split-tests.ts';
import { InvalidSettingError, SettingsLayer, UnsupportedSettingError } from '../draft.ts';
import { type MappingTarget, mapTo, type SettingMapping } from '../mapping.ts';
import { lookUpIgnoreCase, parseKeyword, parseListText, parseNumberText } from '../values.ts';
import { filterListMapping, ONE_OR_MORE_ARGS, parsePageSpeedLevel } from './filter-names.ts';

type ApplyDirective = (target: MappingTarget, name: string, args: readonly string[]) => void;

function applyOptions(target: MappingTarget, list: string, applyDirective: ApplyDirective): void {
  for (const option of parseListText(list)) {
    const [name = '', value = ''] = option.split('=');
    const layer = new SettingsLayer();
    const notice = (message: string): void => target.notice(`${name}: ${message}`);
    try {
      applyDirective({ ...target, layer, notice }, name, [value]);
      if (!layer.hasOnlyFilterSettings) throw new UnsupportedSettingError('it cannot differ between groups');
      target.layer.merge(layer);
    } catch (error) {
      if (error instanceof InvalidSettingError) throw new InvalidSettingError(`${name} ${error.message}`);
      if (!(error instanceof UnsupportedSettingError)) throw error;
      notice(`not applied: ${error.message}.`);
    }
  }
}

const unsupportedKey = (key: string, reason: string) => (target: MappingTarget) =>
  target.notice(`${key}: not applied: ${reason}.`);
const NO_ANALYTICS = "Wax reports a test's results itself, and sends nothing to Google Analytics";

const EXPERIMENT_KEYS: Readonly<Record<string, SettingMapping['apply']>> = {
  id: ({ layer, position }, text) => layer.set('id', parseNumberText(text), position),
  percent: ({ layer, position }, text) => layer.set('percent', parseNumberText(text), position),
  default: ({ layer }) => void layer.values.delete('level'),
  level: mapTo('level', parsePageSpeedLevel).apply,
  enabled: filterListMapping(true).apply,
  enable: filterListMapping(true).apply,
  disabled: filterListMapping(false).apply,
  disable: filterListMapping(false).apply,
  ga_id: unsupportedKey('ga_id', NO_ANALYTICS),
  ga: unsupportedKey('ga', NO_ANALYTICS),
  slot: unsupportedKey('slot', NO_ANALYTICS),
  matches_device_type: ({ layer, position }, text) =>
    layer.set(
      'matchesDeviceType',
      parseListText(text).map((word) => parseKeyword(word, DEVICE_TYPES)),
      position,
    ),
  alternate_origin_domain: unsupportedKey('alternate_origin_domain', 'all groups fetch from the same origin'),
};

export const experimentSpecMapping = (applyDirective: ApplyDirective): SettingMapping => ({
  becomes: '`experiments`',
  arity: ONE_OR_MORE_ARGS,
  apply(target, ...args) {
    const options: SettingMapping['apply'] = (groupTarget, list) => applyOptions(groupTarget, list, applyDirective);
    const keys = { ...EXPERIMENT_KEYS, options };
    const layer = new SettingsLayer();
    // A group that has neither `default` nor a level runs only the filters that it lists.
    layer.set('level', 'passthrough', target.position);
    const unknownKeys: string[] = [];
    for (const part of args.join(' ').split(';')) {
      const [, key = '', value = ''] = /^\s*([^=]*?)\s*(?:=(.*))?$/s.exec(part) ?? [];
      const apply = lookUpIgnoreCase(keys, key);
      if (key && !apply) unknownKeys.push(`has no key "${key}".${didYouMean(key, Object.keys(keys))}`);
      apply?.({ ...target, layer }, value.trim());
    }
    const missing = ['id', 'percent'].find((key) => layer.get(key) === undefined);
    if (missing) throw new InvalidSettingError(unknownKeys[0] ?? `needs ${missing}=NUMBER.`);
    // PageSpeed skips an unknown key with a warning.
    for (const message of unknownKeys) target.notice(message);
    target.layer.add('experiments', layer, target.position);
  },
});
