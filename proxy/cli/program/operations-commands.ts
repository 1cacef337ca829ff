// Defines the commands `purge`, `doctor`, `logs` and `har`, with their flags.
import { Argument, type Command, Option } from 'commander';
import { LOG_LEVELS, LOG_NAMES } from '../../../shared/logs.ts';
import {
  addHomeFlags,
  addListeningFlags,
  addOriginFlags,
  collectRepeated,
  createIntegerParser,
} from '../flags/common.ts';

export function addOperationsCommands(wax: Command): void {
  addHomeFlags(wax.command('purge'))
    .description('empty the cache, or drop some URLs or sites from it; running proxies apply it at once')
    .argument('[url...]')
    .option('--site <host>', 'purge everything from this site; may be repeated', collectRepeated)
    .option('--json', 'print JSON')
    .action(async (urls, flags) => (await import('../commands/purge.ts')).runPurgeCommand(urls, flags));

  addListeningFlags(addOriginFlags(addHomeFlags(wax.command('doctor'))))
    .description('check that Wax can work here, and with this site; say what to do where it cannot')
    .argument('[url]')
    .option('--json', 'print JSON')
    .action(async (url, flags) => (await import('../commands/doctor/doctor.ts')).runDoctorCommand(url, flags));

  addHomeFlags(wax.command('logs'))
    .description('print the end of a log')
    .addArgument(new Argument('[log]').choices([...LOG_NAMES, 'controller']).default('access'))
    .option('-f, --follow', 'keep printing new entries')
    .option(
      '-n, --lines <count>',
      'how many lines or traces (default: 50 lines, 1 trace)',
      createIntegerParser(1, 10_000_000),
    )
    .option('--grep <text>', 'only entries that contain this text')
    .addOption(
      new Option('--severity <level>', 'only errors of at least this severity').choices(LOG_LEVELS.slice(0, -1)),
    )
    .option('--json', 'print one JSON object per line')
    .action(async (log, flags) => (await import('../commands/logs.ts')).runLogsCommand(log, flags));

  addListeningFlags(addHomeFlags(wax.command('har')))
    .description("save the running proxy's last 1,000 requests as HAR")
    .argument('[file]', 'the output file (default: standard output)')
    .action(async (file, flags) => (await import('../commands/har.ts')).runHarCommand(file, flags));
}
