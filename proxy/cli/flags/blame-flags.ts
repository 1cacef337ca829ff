// Finds the flags with which `wax blame` repeats a run of `wax compare`.
import type { Command } from 'commander';

/** The device is set for each page, and the others only affect what is printed. */
const NOT_REPEATED = ['device', 'json', 'progress'];

/** The flags that were given to `compare` and that `blame` also has. */
export function listBlameFlags(compare: Command, blame: Command): string[] {
  const given = compare.opts();
  // Blame searches the filters of --b.
  const values = given.b === 'off' ? { ...given, a: given.b, b: given.a } : given;
  return blame.options.flatMap((option) => {
    const value: unknown = values[option.attributeName()];
    if (value === undefined || value === option.defaultValue || NOT_REPEATED.includes(option.name())) return [];
    const flag = `--${option.name()}`;
    return option.isBoolean() ? [flag] : [value].flat().flatMap((item) => [flag, String(item)]);
  });
}
