// Defines the `wax` command line, from which docs/reference/commands.md is generated. Each command's code is imported
// only when it runs, so no command loads another's libraries.
import { Command } from 'commander';
import { VERSION } from '../../base/package.ts';
import {
  addHomeFlags,
  addListeningFlags,
  addOriginFlags,
  addSettingsFlags,
  collectRepeated,
  createIntegerParser,
} from '../flags/common.ts';
import { addCompareCommands } from './compare-commands.ts';
import { addConfigCommands } from './config-commands.ts';
import { addOperationsCommands } from './operations-commands.ts';

export const wax = new Command('wax')
  .description('See how much faster any website could be, and what would break.')
  .version(VERSION)
  .showHelpAfterError('Run it with --help for the options.')
  .exitOverride();

addListeningFlags(addOriginFlags(addSettingsFlags(wax.command('proxy'))))
  .description('run the proxy')
  .option('--origin <url>', 'be a reverse proxy for this site')
  .option('--workers <count>', 'serve from this many processes (default: 1)', createIntegerParser(1, 256))
  .option('--json', 'print the address as JSON')
  .action(async (flags) => (await import('../commands/proxy.ts')).runProxyCommand(flags));

addHomeFlags(wax.command('controller'))
  .description('run the controller, which schedules expensive optimizations across several nodes')
  .option(
    '--port <number>',
    'its port; 0 picks a free one (default: that of controllerServer, or 9299)',
    createIntegerParser(0, 65_535),
  )
  .option('--host <address>', 'its address (default: that of controllerServer, or 127.0.0.1)')
  .option('--json', 'print the address as JSON')
  .action(async (flags) => (await import('../commands/controller.ts')).runControllerCommand(flags));

addListeningFlags(addOriginFlags(addSettingsFlags(wax.command('open'))))
  .description('run the proxy, and open a site or the demo shop in a Chrome that is set up for it')
  .argument('[url]')
  .action(async (url, flags) => (await import('../commands/open.ts')).runOpenCommand(url, flags));

addCompareCommands(wax);

addSettingsFlags(wax.command('explain'))
  .description('say which arm, rule and filters a URL gets, and why')
  .argument('<url>')
  .option('-H, --header <header>', 'a request header, such as "Cookie: wax=on"; may be repeated', collectRepeated)
  .option('--as <kind>', 'page, style, script, image, font or other (default: by the file name)')
  .option('--http1', 'explain the request of an HTTP/1.1 client')
  .option('--json', 'print JSON')
  .action(async (url, flags) => (await import('../commands/explain.ts')).runExplainCommand(url, flags));

addConfigCommands(wax);
addOperationsCommands(wax);

addHomeFlags(wax.command('results'))
  .description("print what visitors' browsers measured in split tests and experiments")
  .option('--json', 'print JSON')
  .option('--csv', 'print CSV')
  .option('--samples', 'print every page view instead of the summary')
  .action(async (flags) => (await import('../commands/results.ts')).runResultsCommand(flags));

addHomeFlags(wax.command('ca'))
  .description("print the certificate authority's path and fingerprint, and how to trust it")
  .option('--json', 'print JSON')
  .action(async (flags) => (await import('../commands/ca.ts')).runCaCommand(flags));

addListeningFlags(addHomeFlags(wax.command('extension')))
  .description('prepare the extension for your everyday Chrome, and print its folder')
  .option('--json', 'print JSON')
  .action(async (flags) => (await import('../commands/extension.ts')).runExtensionCommand(flags));
