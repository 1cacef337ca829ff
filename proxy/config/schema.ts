// The settings schema, with the filter names that Wax has.
import { CATALOGUE } from '../optimize/index.ts';
import { createSettingsSchema, settingGroups } from '../settings/schema.ts';

/** The settings under the headings of the reference. */
export const SETTING_GROUPS = settingGroups(CATALOGUE);

export const settingsSchema = createSettingsSchema(CATALOGUE, SETTING_GROUPS);
