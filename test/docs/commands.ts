// Generates the command reference from the commander definitions.
import { wax } from '../../proxy/cli/program/wax-command.ts';
import { code, table } from './markdown.ts';

const help = wax.createHelp();
const withSubcommands = (command) => [command, ...command.commands.flatMap(withSubcommands)];
const nameOf = (command) => (command.parent ? `${nameOf(command.parent)} ${command.name()}` : command.name());
const rowOf = (option) => [code(option.flags), help.optionDescription(option).replaceAll('*', '\\*')];

/** Flags that this many commands define identically are listed once. */
const MIN_SHARING_COMMANDS = 2;

export function commandSections() {
  const commands = wax.commands.flatMap(withSubcommands);
  const commandsWith = (option) =>
    commands.filter(({ options }) => options.some((other) => rowOf(other).join() === rowOf(option).join()));
  const isShared = (option) => commandsWith(option).length >= MIN_SHARING_COMMANDS;

  function sectionOf(command) {
    const description = command.description();
    const usage = [nameOf(command), ...command.registeredArguments.map(usageOfArgument)].join(' ');
    const rows = [
      ...command.registeredArguments
        .map((argument) => [code(usageOfArgument(argument)), help.argumentDescription(argument)])
        .filter(([, meaning]) => meaning),
      ...command.options.filter((option) => !isShared(option)).map(rowOf),
    ];
    const shared = command.options.filter(isShared).map(({ long }) => code(long));
    return [
      `## ${nameOf(command)}`,
      `${code(usage)}: ${description}.`,
      rows.length > 0 && table(['Option', 'Meaning'], rows),
      shared.length > 0 && `[Shared options](#shared-options): ${shared.join(', ')}.`,
    ].filter(Boolean);
  }

  const sharedOptions = commands.flatMap(({ options }) => options).filter(isShared);
  const sharedRows = new Map(
    sharedOptions.map((option) => {
      const names = commandsWith(option).map((command) => nameOf(command).replace('wax ', ''));
      return [rowOf(option).join(), [...rowOf(option), names.join(', ')]];
    }),
  );
  return [
    ...commands.flatMap(sectionOf),
    '## Shared options',
    table(['Option', 'Meaning', 'Commands'], [...sharedRows.values()]),
  ].join('\n\n');
}

function usageOfArgument(argument) {
  const name = `${argument.name()}${argument.variadic ? '...' : ''}`;
  return argument.required ? `<${name}>` : `[${name}]`;
}
