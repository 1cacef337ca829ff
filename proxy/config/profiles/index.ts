// The built-in profiles: sets of settings that a settings file can start from.
import { isDeepStrictEqual } from 'node:util';
import { expandFilterName } from '../../../shared/filters/catalogue.ts';
import type { ProfileName } from '../../../shared/profiles.ts';
import { CATALOGUE } from '../../optimize/index.ts';
import type { SettingsInput } from '../../settings/schema.ts';
import { SAFE_PROFILE } from './safe.ts';
import { SHAREPOINT_PROFILE } from './sharepoint.ts';
import { SHOP_PROFILE } from './shop.ts';
import { WORDPRESS_PROFILE } from './wordpress.ts';

export const PROFILES: Readonly<Record<ProfileName, SettingsInput>> = {
  wordpress: WORDPRESS_PROFILE,
  sharepoint: SHAREPOINT_PROFILE,
  shop: SHOP_PROFILE,
  safe: SAFE_PROFILE,
};

type RawSettings = Record<string, unknown>;

/** Within one list `-name` beats `+name`, so a profile's `-name` is removed if the user's list has `+name`. */
function remainingProfileFilters(user: readonly string[], profile: readonly string[]): string[] {
  const expand = (signed: string): readonly string[] => expandFilterName(CATALOGUE, signed.slice(1)) ?? [];
  const enabled = user.filter((name) => name.startsWith('+')).flatMap(expand);
  return profile.filter((name) => name.startsWith('+') || !expand(name).some((part) => enabled.includes(part)));
}

function mergeProfile(user: RawSettings, { ...profile }: RawSettings): RawSettings {
  const filters = (user.filters ?? []) as string[];
  // A name without a sign makes the user's list replace the profile's level and filters.
  if (filters.some((name) => !/^[+-]/.test(name))) Object.assign(profile, { level: undefined, filters: [] });
  else if (profile.filters) profile.filters = remainingProfileFilters(filters, profile.filters as string[]);

  const merged = { ...user };
  for (const [name, value] of Object.entries(profile)) {
    const userValue = user[name];
    if (!Array.isArray(userValue) || !Array.isArray(value)) merged[name] = userValue ?? value;
    else
      merged[name] = [
        ...userValue,
        ...value.filter((entry) => !userValue.some((other) => isDeepStrictEqual(other, entry))),
      ];
  }
  return merged;
}

/** Merges profiles into validated settings. The user's values win, and the user's entries come first in each list. */
export function applyProfiles(settings: unknown, names: readonly ProfileName[]): unknown {
  return names.reduceRight((merged, name) => mergeProfile(merged, PROFILES[name]), settings as RawSettings);
}
