// The flags that several commands share.
import { type Command, InvalidArgumentError, Option } from 'commander';
import { DEFAULT_PORT } from '../../../shared/api/control.ts';
import { LEVELS, type Level } from '../../../shared/filters/catalogue.ts';
import { isNamedHost, NAMED_HOST_RULE } from '../../../shared/rules/wildcard.ts';

export interface HomeFlags {
  readonly home?: string;
  readonly config?: string;
  readonly json?: boolean;
}

export interface SettingsFlags extends HomeFlags {
  readonly level?: Level;
  readonly stealth?: boolean;
  readonly acceptCertificate?: readonly string[];
}

export interface ListeningFlags {
  readonly host?: string;
  readonly port?: number;
}

export function createIntegerParser(min: number, max: number): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= min && Number(text) <= max) return Number(text);
    throw new InvalidArgumentError(`It must be a whole number from ${min} to ${max}.`);
  };
}

export function collectRepeated(value: string, previous: string[] = []): string[] {
  return [...previous, value];
}

export function addHomeFlags(command: Command): Command {
  return command
    .option('--home <dir>', "Wax's own folder (default: WAX_HOME, or .wax in your home folder)")
    .option(
      '--config <file>',
      "the settings: Wax's own, a pagespeed.conf, a wax.config or a Speed Kit script (default: wax.config.json or .mjs, here or in the home)",
    );
}

export function addSettingsFlags(command: Command): Command {
  return addHomeFlags(command)
    .addOption(new Option('--level <level>', 'the set of filters').choices(LEVELS))
    .option('--stealth', 'optimize only for requests that ask for it');
}

/** For the commands that connect to origins. */
export function addOriginFlags(command: Command): Command {
  return command.option(
    '--accept-certificate <host>',
    "accept this host's certificate, even if it is expired or for another name; may be repeated",
    (host, previous?: string[]) => {
      if (!isNamedHost(host)) throw new InvalidArgumentError(`It ${NAMED_HOST_RULE}.`);
      return collectRepeated(host, previous);
    },
  );
}

export function addListeningFlags(command: Command): Command {
  return command
    .option(
      '--port <number>',
      `the proxy's port; 0 picks a free one (default: ${DEFAULT_PORT})`,
      createIntegerParser(0, 65_535),
    )
    .option('--host <address>', "the proxy's address (default: 127.0.0.1)");
}
