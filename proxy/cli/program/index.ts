// Runs the `wax` command line.
import { CommanderError } from 'commander';
import { Problem } from '../../base/problem.ts';
import { wax } from './wax-command.ts';

const EXIT_COULD_NOT_RUN = 2;

wax.parseAsync().catch((error) => {
  if (!(error instanceof CommanderError)) console.error(error instanceof Problem ? error.message : error);
  process.exit(error instanceof CommanderError && error.exitCode === 0 ? 0 : EXIT_COULD_NOT_RUN);
});
