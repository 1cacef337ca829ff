// Finds settings that were changed, but have no effect because a setting that they depend on is not set.
import { isDeepStrictEqual } from 'node:util';
import { REDIS_CONNECTION_SETTING_NAMES } from '../../settings/groups/cluster.ts';
import type { Settings } from '../../settings/schema.ts';
import type { ValidationIssue } from '../../settings/validation-issues.ts';
import { settingsSchema } from '../schema.ts';

type Prerequisite = readonly [prerequisite: string, isMet: unknown, names: readonly (keyof Settings)[]];

function listPrerequisites(settings: Settings): Prerequisite[] {
  const { rules, monitoring, redisServer } = settings;
  return [
    ['split', settings.split !== undefined, ['splitTestId']],
    ['browsersOnly', settings.browsersOnly, ['searchEngineCrawlers']],
    ['rules', rules.length, ['canonicalization']],
    ['loadFromFile', settings.loadFromFile.length, ['loadFromFileRule']],
    ['caKeyFile', settings.caKeyFile, ['caKeyPassphrase']],
    ['allowOptionsToBeSetByCookies', settings.allowOptionsToBeSetByCookies, ['stickyQueryParameters']],
    ['stickyQueryParameters', settings.stickyQueryParameters, ['optionCookiesDurationMs']],
    [
      'includeFromDomains set to SpecifiedDomains',
      settings.includeFromDomains === 'SpecifiedDomains',
      ['specifiedDomains'],
    ],
    [
      'specifiedDomains',
      settings.specifiedDomains.length || settings.includeFromDomains !== 'SpecifiedDomains',
      ['includeFromDomains'],
    ],
    ['enableCachePurge', settings.enableCachePurge, ['purgeKey']],
    ['httpCache', [settings, ...rules].some(({ httpCache }) => httpCache), ['instantPages', 'maxConcurrentRecordings']],
    [
      'instantPages',
      settings.instantPages.length,
      [
        'dynamicBlocks',
        'preloadDynamicBlocks',
        'instantPageHeadStartMs',
        'instantPageMaxAgeMs',
        'userAgentDetection',
        'detectDevice',
      ],
    ],
    ['preloadDynamicBlocks', settings.preloadDynamicBlocks, ['dynamicBlocks', 'instantPageHeadStartMs']],
    [
      'a disk cache (with redisServer, that needs the cacheMode replicated)',
      !redisServer || settings.cacheMode === 'replicated',
      ['maxDiskCacheBytes', 'diskCacheCleanupInterval'],
    ],
    ['redisServer', redisServer, REDIS_CONNECTION_SETTING_NAMES],
    ['a rediss:// URL in redisServer', redisServer?.some((url) => /^rediss:/i.test(url)) ?? true, ['redisCaFile']],
    ['controllerServer', settings.controllerServer, ['controllerCaFile']],
    ['monitoring or statisticsPaths', monitoring || settings.statisticsPaths.length, ['trustedClients']],
    [
      'monitoring',
      monitoring,
      [
        'probeMaxDelay',
        'probeCpuThreshold',
        'probeCpuFunction',
        'probeCpuOffset',
        'probeLowMemThreshold',
        'probeLowMemOffset',
      ],
    ],
  ];
}

export function findUnmetPrerequisites(settings: Settings): ValidationIssue[] {
  const isChanged = (name: keyof Settings): boolean =>
    !isDeepStrictEqual(settings[name], settingsSchema.in.shape[name].parse(undefined));
  return listPrerequisites(settings).flatMap(([prerequisite, isMet, names]) =>
    isMet
      ? []
      : names.filter(isChanged).map((name) => ({ path: [name], message: `does nothing without ${prerequisite}` })),
  );
}
