// Converts an element's attributes into a layer of settings, using a mapping table.
import {
  type ImportDraft,
  InvalidSettingError,
  isRuleSetting,
  SettingsLayer,
  UnsupportedSettingError,
} from '../draft.ts';
import type { MappingTable } from '../mapping.ts';
import { lookUpIgnoreCase, unknownNameError } from '../values.ts';
import { ACCELERATION_ATTRIBUTES, FEATURE_ATTRIBUTES, GLOBAL_ATTRIBUTES, LOGGING_ATTRIBUTES } from './attributes.ts';
import { settingAttributes } from './elements.ts';
import type { XmlElement } from './xml.ts';

export interface WaxImportContext {
  readonly draft: ImportDraft;
  /** Whether the file selects Safe mode. */
  readonly isSafe: boolean;
}

/** Returns the reason why a setting is not allowed on this element, or false if it is allowed. */
type SettingRejector = (setting: string) => string | false;

export function attributesToLayer(
  element: XmlElement,
  table: MappingTable,
  { draft, isSafe }: WaxImportContext,
  rejectSetting?: SettingRejector,
): SettingsLayer {
  const result = new SettingsLayer();
  for (const { name, value, position } of settingAttributes(element)) {
    draft.attempt(position, () => {
      const mapping = lookUpIgnoreCase(table, name);
      if (!mapping && lookUpIgnoreCase(GLOBAL_ATTRIBUTES, name))
        throw new UnsupportedSettingError('it belongs on <wax:configuration>');
      if (!mapping && lookUpIgnoreCase(LOGGING_ATTRIBUTES, name))
        throw new UnsupportedSettingError('it belongs on <logging>');
      if (!mapping) throw unknownNameError(name, Object.keys(table), `an attribute of <${element.name}>`);
      // An empty list of media types is a valid value. Any other empty value leaves its setting unset.
      if (value === '' && !mapping.reason && !/MimeTypes$/i.test(name)) return;

      const layer = new SettingsLayer();
      mapping.apply({ layer, position, notice: (message) => draft.notice(position, message) }, value);
      if (isSafe && lookUpIgnoreCase(ACCELERATION_ATTRIBUTES, name))
        throw new UnsupportedSettingError('Safe mode overrides this');
      for (const setting of layer.values.keys()) {
        const reason = rejectSetting?.(setting);
        if (reason) throw new UnsupportedSettingError(reason);
        const earlier = result.values.get(setting);
        if (earlier) throw new InvalidSettingError(`is another name for ${earlier.position.name}. Keep one.`);
      }
      result.merge(layer);
    });
  }
  return result;
}

/** For an element that becomes a rule. It accepts the feature attributes in addition to `ownAttributes`. */
export function attributesToRuleLayer(
  element: XmlElement,
  ownAttributes: MappingTable,
  context: WaxImportContext,
): SettingsLayer {
  const rejectSetting: SettingRejector = (setting) =>
    !isRuleSetting(setting) && 'Wax supports it only for the whole proxy';
  return attributesToLayer(element, { ...FEATURE_ATTRIBUTES, ...ownAttributes }, context, rejectSetting);
}
