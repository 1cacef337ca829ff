// The `wax blame` command that a report suggests for a page that differs.
import { REDACTED } from '../../base/http/redaction.ts';
import type { PageResult, Report } from '../report.ts';
import { toSingleLine } from './format.ts';

function redactFlagValue(flag: string | undefined, value: string): string {
  if (flag === '--cookie') return value.replace(/=[^;]*/g, `=${REDACTED}`);
  return flag === '--header' ? value.replace(/:.*/s, `: ${REDACTED}`) : value;
}

/** `login` is the URL that the user gave with a user name, if any. Cookie and header values are left out. */
export function buildBlameArguments({ url, device }: PageResult, flags: readonly string[], login?: URL): string[] {
  return [
    url,
    ...['--device', device],
    ...flags.map((value, index) => redactFlagValue(flags[index - 1], value)),
    ...(login ? ['--header', `Authorization: Basic ${REDACTED}`] : []),
  ];
}

/** Single quotes are literal in POSIX shells and in PowerShell, which differ in how they escape one. */
function quoteForShell(argument: string, platform: string): string {
  if (/^[\w+=:./-]+$/.test(argument)) return argument;
  return `'${toSingleLine(argument).replaceAll("'", platform === 'win32' ? "''" : "'\\''")}'`;
}

/** One command for each URL that differs, on the first device on which it does. */
export function listBlameCommands({ pages, conditions }: Report): string[] {
  const commands = new Map<string, string>();
  for (const { url, blameArguments } of pages) {
    if (!blameArguments || commands.has(url)) continue;
    const quoted = blameArguments.map((argument) => quoteForShell(argument, conditions.machine.platform));
    commands.set(url, `wax blame ${quoted.join(' ')}`);
  }
  return [...commands.values()];
}

export function introduceBlameCommands(commands: readonly string[]): string {
  const hasSecrets = commands.some((command) => command.includes(REDACTED));
  return `To find the cause, run this in the same folder${hasSecrets ? `, with your values in place of ${REDACTED}` : ''}:`;
}
