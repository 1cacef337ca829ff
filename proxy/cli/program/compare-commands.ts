// Defines the commands `compare`, `blame` and `tune`, with their flags.
import { type Command, Option } from 'commander';
import { LEVELS } from '../../../shared/filters/catalogue.ts';
import { MAX_RUNS } from '../../compare/flags.ts';
import { listBlameFlags } from '../flags/blame-flags.ts';
import { addHomeFlags, collectRepeated, createIntegerParser } from '../flags/common.ts';
import { addPageListFlags, addTimingFlags, addVariantFlags, addVisitFlags } from '../flags/compare.ts';

function addLevelFlag(command: Command): Command {
  return command.addOption(new Option('--level <level>', 'the set of filters of the variant "on"').choices(LEVELS));
}

export function addCompareCommands(wax: Command): void {
  const compare = addPageListFlags(wax.command('compare'))
    .description('measure how much faster pages are when optimized, and find what breaks')
    .option(
      '--runs <count>',
      'timed runs of each variant; 0 only looks for differences',
      createIntegerParser(0, MAX_RUNS),
      3,
    )
    .option(
      '--budget <limit>',
      'a limit for variant b, such as lcp=2.5s or repeat.bytes=20kB; may be repeated',
      collectRepeated,
    )
    .option('--baseline <file>', 'an earlier report.json; variant b must not be worse than it was there')
    .option(
      '--tolerance <percent>',
      'how much worse than the baseline a metric may be (default: 5)',
      createIntegerParser(0, 1000),
    );
  addHomeFlags(addVisitFlags(addLevelFlag(addVariantFlags(addTimingFlags(compare))))).action(async (urls, flags) =>
    (await import('../commands/compare.ts')).runCompareCommand(urls, flags, listBlameFlags(compare, blame)),
  );

  const blame = wax
    .command('blame')
    .description('find the filters and the file that break a page, and the rule that avoids it')
    .argument('<url>');
  addHomeFlags(addVisitFlags(addLevelFlag(addVariantFlags(blame)))).action(async (url, flags) =>
    (await import('../commands/blame.ts')).runBlameCommand(url, flags),
  );

  const tune = addPageListFlags(wax.command('tune'))
    .description('find the fastest settings under which every page stays the same')
    .option('--time <seconds>', 'how long to search', createIntegerParser(1, 86_400), 600)
    .option('--metric <name>', 'the first-view metric to minimize', 'lcp')
    .option('--runs <count>', 'timed runs of each side in each trial', createIntegerParser(2, MAX_RUNS), 3)
    .option('--export <dir>', "write the optimized files to this folder, for the site's developers");
  addHomeFlags(addVisitFlags(addTimingFlags(tune))).action(async (urls, flags) =>
    (await import('../commands/tune.ts')).runTuneCommand(urls, flags),
  );
}
