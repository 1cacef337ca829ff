// Expands Apache's `${NAME}` variables from the `Define NAME VALUE` directives above them.
import type { ConfigStatement } from './statements.ts';

const VARIABLE = /\$\{(\w+)\}/g;
/** Limits growth: each `Define` could double the length of the previous one. */
const MAX_VALUE_LENGTH = 4096;

/** The first variable that is still unexpanded, such as one from the server's environment. */
export function findUnexpandedVariable({ args }: ConfigStatement): string | undefined {
  return args.join(' ').match(VARIABLE)?.[0];
}

export function expandVariables(
  statements: readonly ConfigStatement[],
  values = new Map<string, string>(),
  isUnconditional = true,
): ConfigStatement[] {
  return statements.map((statement) => {
    const { name, block } = statement;
    const args = statement.args.map((arg) => arg.replace(VARIABLE, (all, key: string) => values.get(key) ?? all));
    const [key = '', value] = args;
    if (/^(?:Un)?Define$/i.test(name)) {
      if (isUnconditional && value !== undefined && value.length <= MAX_VALUE_LENGTH) values.set(key, value);
      else values.delete(key);
    }
    return {
      ...statement,
      args,
      block: block && expandVariables(block, values, isUnconditional && !/^IfDefine$/i.test(name)),
    };
  });
}
