// The flags of `compare`, `blame` and `tune`. Every command loads this file, so it imports as little as possible.
import { type Command, InvalidArgumentError, Option } from 'commander';
import { NETWORK_PRESETS } from '../../../shared/network.ts';
import { errorMessageOf } from '../../base/problem.ts';
import type { TestConditions } from '../../compare/conditions.ts';
import { DEFAULT_MAX_PAGES, parseNetwork } from '../../compare/flags.ts';
import { addOriginFlags, collectRepeated, createIntegerParser, type SettingsFlags } from './common.ts';

/** The flags of these commands that concern the terminal and the settings, and not the pages. */
export interface CommandFlags extends SettingsFlags {
  readonly progress: 'text' | 'json' | 'none';
}

function parseNetworkFlag(text: string): TestConditions['network'] {
  try {
    return parseNetwork(text);
  } catch (error) {
    throw new InvalidArgumentError(errorMessageOf(error));
  }
}

function collectHosts(text: string, previous: string[] = []): string[] {
  const hosts = text.split(',').map((host) => host.trim());
  if (hosts.every((host) => /^[^\s/]+$/.test(host))) return [...previous, ...hosts];
  throw new InvalidArgumentError('It must be a host such as ads.example or *.example, with no scheme or path.');
}

export function addVariantFlags(command: Command): Command {
  return command
    .option('--a <variant>', 'the reference: off, on, a list such as core,-inline_css, or a settings file', 'off')
    .option('--b <variant>', 'the variant to compare with it; a list may also contain option=value', 'on')
    .option('--exclude <url>', 'a file that neither variant optimizes; may be repeated', collectRepeated);
}

export function addTimingFlags(command: Command): Command {
  const description = `${Object.keys(NETWORK_PRESETS).join(', ')}, or DOWN/UP/RTT in kbps and ms`;
  return command
    .addOption(
      new Option('--network <name>', description).argParser(parseNetworkFlag).default(parseNetwork('2mbps'), '2mbps'),
    )
    .option('--out <dir>', 'the folder for the results', 'wax-report');
}

export function addPageListFlags(command: Command): Command {
  return command
    .argument('[url...]')
    .option('--urls <file>', 'a file with one address on each line')
    .option('--sitemap <url or file>', 'take the pages of a sitemap')
    .option('--crawl <depth>', "follow the pages' links to this depth", createIntegerParser(1, 20))
    .option(
      '--max-pages <count>',
      `the maximum number of pages from a sitemap or a crawl (default: ${DEFAULT_MAX_PAGES})`,
      createIntegerParser(1, 10_000),
    );
}

export function addVisitFlags(command: Command): Command {
  return addOriginFlags(command)
    .addOption(
      new Option('--device <name>', 'the device to emulate').choices(['desktop', 'phone', 'both']).default('both'),
    )
    .option('--cookie <name=value>', 'a cookie for the compared sites; may be repeated', collectRepeated)
    .option('-H, --header <header>', 'a request header for those sites; may be repeated', collectRepeated)
    .option('--storage-state <file>', 'cookies and local storage, as Playwright saves them')
    .option('--script <file>', 'a module of steps to take on each page, with a check after each')
    .option('--ignore <selector>', 'elements that may differ; may be repeated', collectRepeated)
    .option('--block <hosts>', 'hosts to block, such as *.ads.example; may be repeated', collectHosts)
    .option('--allow <hosts>', 'block every host except these; may be repeated', collectHosts)
    .option('--allow-redirect', 'compare the page that an address leads to, even if it is another page')
    .option('--live', 'fetch from the site on every load, instead of replaying a recording')
    .option('--timeout <seconds>', 'how long a page may take to load', createIntegerParser(1, 3600), 60)
    .option(
      '--settle <ms>',
      'how long the network must be idle for a page to count as finished',
      createIntegerParser(50, 60_000),
      500,
    )
    .addOption(
      new Option('--progress <format>', 'how to show progress on standard error')
        .choices(['text', 'json', 'none'])
        .default('text'),
    )
    .option('--json', 'print the result as JSON');
}
