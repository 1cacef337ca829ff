// Imports a pagespeed.conf in Apache's or nginx's syntax.
import type { ParsedSettings } from '../../parsed-settings.ts';
import { ImportDraft, type SettingsLayer } from '../draft.ts';
import { visitApache } from './apache.ts';
import { parseApache } from './apache-syntax.ts';
import { DirectiveCollector } from './collector.ts';
import { combineApacheSections, combineNginxLocations, listCombinations } from './combinations.ts';
import { FORBID_DISABLED_KEY, RUN_EXPERIMENT_KEY, STATE_KEY, STATISTICS_KEY } from './directives.ts';
import { fitScopes } from './fit-scopes.ts';
import { parseWithIncludes } from './includes.ts';
import { visitNginx } from './nginx.ts';
import { parseNginx } from './nginx-syntax.ts';
import { addSectionRules, versionUnpreservedImages } from './rules.ts';

/** PageSpeed's default. Wax's own is a browser's. */
const IMPLICIT_CACHE_TTL_MS = 300_000;

const SERVER_FORMATS = {
  apache: { parse: parseApache, visit: visitApache, combine: combineApacheSections, isOffByDefault: false },
  nginx: { parse: parseNginx, visit: visitNginx, combine: combineNginxLocations, isOffByDefault: true },
};

/** Converts the directives that affect other settings, once the whole file has been read. */
function applyDeferredDirectives(topLevel: SettingsLayer, draft: ImportDraft): void {
  const [state, runExperiment, forbidDisabled, statistics] = [
    STATE_KEY,
    RUN_EXPERIMENT_KEY,
    FORBID_DISABLED_KEY,
    STATISTICS_KEY,
  ].map((name) => {
    const entry = topLevel.values.get(name);
    topLevel.values.delete(name);
    return entry;
  });
  if (state?.value === 'standby') topLevel.set('stealthMode', true, state.position);
  if (state?.value === 'off' && !topLevel.lists.has('enabledSites')) topLevel.set('disabled', true, state.position);
  if (!runExperiment?.value) {
    for (const { position } of topLevel.lists.get('experiments') ?? []) draft.skip(position, 'RunExperiment is not on');
    topLevel.lists.delete('experiments');
  }
  for (const [name, { value: isOn }] of topLevel.filters)
    if (forbidDisabled?.value && !isOn && !name.startsWith('preserve_'))
      topLevel.add('forbidFilters', name, forbidDisabled.position);
  if (statistics?.value === false) {
    topLevel.lists.delete('statisticsPaths');
    topLevel.set('statisticsPaths', [], statistics.position);
  }
}

export function importPageSpeed(text: string, file: string, format: keyof typeof SERVER_FORMATS): ParsedSettings {
  const { parse, visit, combine, isOffByDefault } = SERVER_FORMATS[format];
  const draft = new ImportDraft(file);
  draft.settings.set('implicitCacheTtlMs', IMPLICIT_CACHE_TTL_MS, { file });
  const collector = new DirectiveCollector(draft, file);
  visit(parseWithIncludes(text, file, parse, draft), collector);
  collector.reportServerDirectives();
  fitScopes(collector, isOffByDefault);

  const topLevel = collector.root.layer;
  draft.attempt({ file }, () => addSectionRules(listCombinations(collector.root, combine, draft), topLevel, draft));
  versionUnpreservedImages(topLevel);
  applyDeferredDirectives(topLevel, draft);
  draft.settings.merge(topLevel);
  return draft.finish();
}
