// Defines the command `config` and its subcommands `import` and `init`.
import { type Command, Option } from 'commander';
import { PROFILE_NAMES } from '../../../shared/profiles.ts';
import { addSettingsFlags } from '../flags/common.ts';

export function addConfigCommands(wax: Command): void {
  const config = addSettingsFlags(wax.command('config'))
    .description('print the effective settings as JSON')
    .option('--json', 'has no effect: the output is always JSON')
    .allowExcessArguments(false)
    .hook('preAction', (parent, invoked) => {
      // The parent command consumes its flags wherever they appear, so a flag that the subcommand does not use would be
      // silently ignored.
      const unusedFlag = ['config', 'level', 'stealth'].find((name) => parent.getOptionValue(name) !== undefined);
      if (unusedFlag && invoked !== parent)
        invoked.error(`error: "wax config ${invoked.name()}" does not take --${unusedFlag}`);
    })
    .action(async (flags) => (await import('../commands/config.ts')).runConfigCommand(flags));

  config
    .command('import')
    .description("convert a pagespeed.conf, a wax.config or a Speed Kit script to Wax's settings format")
    .argument('<file>')
    .option('--out <file>', 'where to write them (default: standard output)')
    .option('--force', 'overwrite an existing file')
    .action(async (file, flags) =>
      (await import('../commands/config-files.ts')).runConfigImportCommand(file, { ...config.opts(), ...flags }),
    );

  config
    .command('init')
    .description('write a short wax.config.json to start from')
    .addOption(new Option('--profile <name>', 'preset settings to start from').choices(PROFILE_NAMES))
    .option('--out <file>', 'where to write it (default: wax.config.json, here or in --home)')
    .option('--force', 'overwrite an existing file')
    .action(async (flags) =>
      (await import('../commands/config-files.ts')).runConfigInitCommand({ ...config.opts(), ...flags }),
    );
}
