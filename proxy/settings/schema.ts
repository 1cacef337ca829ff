// The schema of all settings. Each is declared once, in groups/, which defines its type, its default, the JSON schema
// and docs/reference/settings.md. The filter catalogue is a parameter, so that the filters can import these types.

import { z } from 'zod';
import type { FilterCatalogue } from '../../shared/filters/catalogue.ts';
import { parseFilterList } from '../../shared/filters/filter-config.ts';
import { cachingSettings } from './groups/caching.ts';
import { clusterSettings } from './groups/cluster.ts';
import { combiningSettings } from './groups/combining.ts';
import { schedulingSettings } from './groups/controller.ts';
import { deliverySettings } from './groups/delivery.ts';
import { generalSettings } from './groups/general.ts';
import { imageSettings } from './groups/images.ts';
import { listenerSettings } from './groups/listening.ts';
import { operationsSettings } from './groups/operations.ts';
import { optimizerSettings } from './groups/optimizing.ts';
import { originSettings } from './groups/origins.ts';
import { perRequestSettings } from './groups/per-request.ts';
import { profileSettings } from './groups/profiles.ts';
import { ruleSelectionSettings } from './groups/rules.ts';
import { splitTestSettings } from './groups/split-tests.ts';
import { spriteSettings } from './groups/sprites.ts';

export const settingGroups = (catalogue: FilterCatalogue) => ({
  General: { ...generalSettings, ...profileSettings },
  Optimizing: {
    ...optimizerSettings(catalogue),
    ...combiningSettings,
    ...imageSettings,
    ...spriteSettings,
    ...deliverySettings,
  },
  Caching: cachingSettings,
  Rules: ruleSelectionSettings(catalogue),
  'Per-request options': perRequestSettings,
  'Split tests': splitTestSettings(catalogue),
  Origins: originSettings,
  Listening: listenerSettings,
  Operations: operationsSettings,
  'Several nodes': clusterSettings,
  Scheduling: schedulingSettings,
});

export function createSettingsSchema(catalogue: FilterCatalogue, groups: ReturnType<typeof settingGroups>) {
  return z
    .strictObject({
      ...groups.General,
      ...groups.Optimizing,
      ...cachingSettings,
      ...groups.Rules,
      ...perRequestSettings,
      ...groups['Split tests'],
      ...originSettings,
      ...listenerSettings,
      ...operationsSettings,
      ...clusterSettings,
      ...schedulingSettings,
    })
    .superRefine((settings, context) => {
      const { split, experiments } = settings;
      const rejectIf = (name: string, condition: unknown, message: string): void => {
        if (condition) context.addIssue({ code: 'custom', path: [name], message });
      };
      rejectIf('split', split !== undefined && experiments.length > 0, 'cannot be used together with experiments');
      rejectIf(
        'experiments',
        experiments.reduce((sum, { percent }) => sum + percent, 0) > 100.0001,
        'add up to more than 100 percent',
      );
      rejectIf(
        'experiments',
        new Set(experiments.map(({ id }) => id)).size < experiments.length,
        'must each have a unique id',
      );
      for (const prefix of ['ca', 'tls', 'controller'] as const) {
        const [cert, key] = [`${prefix}CertFile`, `${prefix}KeyFile`] as const;
        rejectIf(settings[cert] ? cert : key, !settings[cert] !== !settings[key], `needs both ${cert} and ${key}`);
      }
    })
    .transform((settings) => {
      const listedLevel = settings.filters?.length
        ? parseFilterList(catalogue, settings.filters).adjustment.level
        : undefined;
      const isProduction = settings.runMode === 'production';
      return {
        ...settings,
        level: settings.level ?? listedLevel ?? 'core',
        rewriteDeadlineMs: settings.rewriteDeadlineMs ?? (isProduction ? 20 : 2000),
        autoPair: settings.autoPair ?? !isProduction,
      };
    });
}

type SettingsSchema = ReturnType<typeof createSettingsSchema>;
export type Settings = z.output<SettingsSchema>;
export type SettingsInput = z.input<SettingsSchema>;
