// Visits the blocks of an nginx configuration, and collects the PageSpeed directives in each.
import { didYouMean } from '../../../../shared/did-you-mean.ts';
import { UnsupportedSettingError } from '../draft.ts';
import { removeCapturingGroups, translateRegex } from '../regex.ts';
import { equalsIgnoreCase, lookUpIgnoreCase } from '../values.ts';
import type { DirectiveCollector, DirectiveContext } from './collector.ts';
import { PAGESPEED_DIRECTIVES } from './directives.ts';
import { exactTest, type HttpProtocol, hostRegex, type PathTest, prefixTest, regexTest, ServerScope } from './scope.ts';
import type { ConfigStatement } from './statements.ts';

const PROTOCOLS = ['http1', 'http2'] as const;
const SECTIONS = ['http', 'server', 'location', 'if'];
const MAX_VALUE_LENGTH = 100_000;

/** The value that `set` gave each variable, per client protocol. Null is a value that Wax cannot determine. */
type Variables = Record<HttpProtocol, Map<string, string | null>>;

function serverNamePatterns(block: readonly ConfigStatement[]): string[] {
  const names = block.filter(({ name }) => name === 'server_name').flatMap(({ args }) => args);
  return names
    .filter((name) => name !== '_' && name !== '')
    .map((name) => {
      if (name.startsWith('~'))
        return removeCapturingGroups(translateRegex(name.slice(1), true)).replace(/^\^|\$$/g, '');
      return name.startsWith('.') ? `(?:[^/]*\\.)?${hostRegex(name.slice(1))}` : hostRegex(name);
    });
}

/**
 * nginx prefers an exact match, then the longest `^~` prefix, then the first regular expression, then the longest
 * prefix.
 */
function parseLocation(args: readonly string[]): { path: PathTest; rank: number } {
  const [, modifier = '', path = ''] = /^(=|\^~|~\*?|@)?\s*(.*)$/s.exec(args.join(' ')) ?? [];
  if (modifier === '@') throw new UnsupportedSettingError('a named location is not selected by URL');
  if (modifier === '=') return { path: exactTest(path), rank: -20_000 };
  if (modifier.startsWith('~')) return { path: regexTest(path, 'path'), rank: 0 };
  return { path: prefixTest(path), rank: (modifier ? -10_000 : 10_000) - path.length };
}

function parseProtocolCondition(args: readonly string[]): HttpProtocol {
  const test = args.join('').replace(/^\(|\)$/g, '');
  if (/^\$http2(?:!=|=h2c?)?$|^\$server_protocol(?:=|~\*?\^?)HTTP\/2/.test(test)) return 'http2';
  if (/^\$http2(?:=|!=h2)$/.test(test)) return 'http1';
  throw new UnsupportedSettingError('the only condition that Wax can test is $http2');
}

function substituteVariables(text: string, variables: ReadonlyMap<string, string | null>): string | undefined {
  let length = 0;
  const substituted = text.replace(/\$(?:\{(\w+)\}|([a-z_]\w*))/gi, (_, braced?: string, bare?: string) => {
    const value = variables.get(braced ?? bare ?? '');
    length += value?.length ?? Number.POSITIVE_INFINITY;
    return length > MAX_VALUE_LENGTH ? '' : (value ?? '');
  });
  return length > MAX_VALUE_LENGTH ? undefined : substituted;
}

function visitSet(
  { args: [name = '', value = ''] }: ConfigStatement,
  { protocol, skipReason }: DirectiveContext,
  variables: Variables,
): void {
  for (const each of protocol ? [protocol] : PROTOCOLS)
    variables[each].set(name.slice(1), skipReason ? null : (substituteVariables(value, variables[each]) ?? null));
}

function visitPageSpeed(
  { args, position: statementPosition }: ConfigStatement,
  context: DirectiveContext,
  variables: Variables,
  collector: DirectiveCollector,
): void {
  const [first = '', ...rest] = args;
  const isSwitch = rest.length === 0 && !lookUpIgnoreCase(PAGESPEED_DIRECTIVES, first);
  const position = isSwitch ? statementPosition : { ...statementPosition, name: `pagespeed ${first}` };
  const protocols = context.protocol ? [context.protocol] : PROTOCOLS;
  const argsByProtocol = protocols.map((protocol) =>
    (isSwitch ? args : rest).map((arg) => substituteVariables(arg, variables[protocol])),
  );
  if (argsByProtocol.flat().includes(undefined)) {
    collector.draft.skip(position, 'it has a variable whose value only nginx knows');
    return;
  }

  const differs = String(argsByProtocol[0]) !== String(argsByProtocol.at(-1));
  for (const [index, values] of (differs ? argsByProtocol : argsByProtocol.slice(0, 1)).entries()) {
    const protocol = differs ? protocols[index] : context.protocol;
    collector.addDirective({ ...context, protocol }, position, isSwitch ? '' : first, values as string[]);
  }
}

function openBlock(
  { name, args, position, block = [] }: ConfigStatement,
  { scope }: DirectiveContext,
): Partial<DirectiveContext> {
  if (name === 'http') return {};
  if (name === 'server') return { scope: scope.add(new ServerScope(position, { hosts: serverNamePatterns(block) })) };
  if (name === 'location') return { scope: scope.add(new ServerScope(position, parseLocation(args))) };
  if (name === 'if') return { protocol: parseProtocolCondition(args) };
  throw new UnsupportedSettingError('Wax cannot tell when that applies');
}

function containsPageSpeed({ name, block = [] }: ConfigStatement): boolean {
  return name === 'pagespeed' || block.some(containsPageSpeed);
}

function visit(
  statements: readonly ConfigStatement[],
  context: DirectiveContext,
  variables: Variables,
  collector: DirectiveCollector,
): void {
  // nginx runs every `set` in a block before PageSpeed reads a variable, whatever their order in the file.
  const isRewritePhase = ({ name }: ConfigStatement): boolean => name === 'set' || name === 'if';
  for (const statement of [
    ...statements.filter(isRewritePhase),
    ...statements.filter((other) => !isRewritePhase(other)),
  ]) {
    const { name, block, position } = statement;
    const isHandled = name === 'set' || equalsIgnoreCase(name, 'pagespeed');
    if ((isHandled && block) || (!isHandled && !block && statement.args.slice(1, -1).includes('pagespeed'))) {
      collector.draft.error(position, 'lacks the ";" at its end.');
    } else if (block && (SECTIONS.includes(name) || containsPageSpeed(statement))) {
      const inner = collector.enterSection(context, statement, () => openBlock(statement, context));
      visit(block, inner, name === 'if' ? variables : structuredClone(variables), collector);
    } else if (name === 'set') visitSet(statement, context, variables);
    else if (isHandled) visitPageSpeed(statement, context, variables, collector);
    else if (didYouMean(name, ['pagespeed']))
      collector.draft.error(position, 'is not a directive. Did you mean "pagespeed"?');
    else if (name !== 'server_name') collector.skipServerDirective(statement);
  }
}

export function visitNginx(statements: readonly ConfigStatement[], collector: DirectiveCollector): void {
  const builtIns = (): Map<string, string | null> => new Map([['ps_dollar', '$']]);
  visit(statements, { scope: collector.root }, { http1: builtIns(), http2: builtIns() }, collector);
}
