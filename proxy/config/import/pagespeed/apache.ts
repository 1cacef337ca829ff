// Visits the sections of an Apache configuration, and collects the PageSpeed directives in each.
import { didYouMean } from '../../../../shared/did-you-mean.ts';
import { UnsupportedSettingError } from '../draft.ts';
import { equalsIgnoreCase, toAddressRange } from '../values.ts';
import { expandVariables, findUnexpandedVariable } from './apache-variables.ts';
import type { DirectiveCollector, DirectiveContext } from './collector.ts';
import { fileNameTest, folderTest, hostRegex, type PathTest, regexTest, ServerScope } from './scope.ts';
import type { ConfigStatement } from './statements.ts';

const PREFIX = 'ModPagespeed';
const STATISTICS_HANDLER = /^(?:mod_pagespeed_(?:global_)?statistics|pagespeed_(?:global_)?admin)$/i;

/** Common document roots, for a file that has no `DocumentRoot`. */
const COMMON_DOCUMENT_ROOT =
  /^.*?\/(?:html|htdocs|httpdocs|public_html|public|docroot|wwwroot)(?=\/|$)|^\/(?:var|srv)\/www(?=\/|$)/;

/** Apache applies `<Directory>` sections from the shortest path up, then `<Files>`, then `<Location>`. */
const RANKS = { files: 10_000, location: 20_000 };

const statementsNamed = (statements: readonly ConfigStatement[], name: string): ConfigStatement[] =>
  statements.filter((statement) => equalsIgnoreCase(statement.name, name));
const withoutSlash = (path: string): string => path.replaceAll('\\', '/').replace(/\/$/, '');

/** A folder on the server's disk, and the URL path at which it is served. */
type Mount = readonly [folder: string, path: string];

function findMounts(statements: readonly ConfigStatement[]): Mount[] {
  return statements.flatMap(({ name, args: [first = '', second = ''], block }): Mount[] => {
    if (equalsIgnoreCase(name, 'IfModule')) return findMounts(block ?? []);
    if (equalsIgnoreCase(name, 'Alias')) return [[withoutSlash(second), withoutSlash(first)]];
    return equalsIgnoreCase(name, 'DocumentRoot') ? [[withoutSlash(first), '']] : [];
  });
}

class ApacheVisitor {
  readonly #collector: DirectiveCollector;
  readonly #allMounts: Mount[];

  constructor(collector: DirectiveCollector, statements: readonly ConfigStatement[]) {
    this.#collector = collector;
    this.#allMounts = statementsNamed(statements, 'VirtualHost').flatMap(({ block = [] }) => findMounts(block));
  }

  visit(statements: readonly ConfigStatement[], context: DirectiveContext, mounts: readonly Mount[]): void {
    let elseContext: DirectiveContext | undefined;
    for (const statement of statements) {
      const { name, block } = statement;
      if (!block) this.#directive(statement, context);
      else if (/^(?:Else|ElseIf)$/i.test(name)) {
        const untestable = { ...context, skipReason: 'it is within a branch whose condition Wax cannot test' };
        this.visit(
          block,
          (equalsIgnoreCase(name, 'Else') && elseContext?.protocol && elseContext) || untestable,
          mounts,
        );
        elseContext = undefined;
      } else {
        const innerMounts = equalsIgnoreCase(name, 'VirtualHost') ? [...findMounts(block), ...mounts] : mounts;
        const inner = this.#collector.enterSection(context, statement, () =>
          this.#openSection(statement, context, innerMounts),
        );
        this.visit(this.#importStatisticsHandler(statement), inner, innerMounts);
        const isProtocol = equalsIgnoreCase(name, 'If') && inner.protocol !== context.protocol;
        elseContext = isProtocol ? { ...context, protocol: inner.protocol === 'http2' ? 'http1' : 'http2' } : undefined;
      }
    }
  }

  #directive(statement: ConfigStatement, context: DirectiveContext): void {
    const { name, args, position } = statement;
    const [, start = '', rest = ''] = /^(.*?[sp]e+d)(.*)$/i.exec(name) ?? [];
    const variable = findUnexpandedVariable(statement);
    if (equalsIgnoreCase(start, PREFIX) && variable)
      this.#collector.draft.skip(position, `only Apache knows the value of ${variable}`);
    else if (equalsIgnoreCase(start, PREFIX)) this.#collector.addDirective(context, position, rest, args, PREFIX);
    else if (equalsIgnoreCase(name, 'pagespeed'))
      this.#collector.draft.error(position, `is nginx's syntax. Apache's is ${PREFIX}.`);
    else if (didYouMean(start, [PREFIX]) || /^ModPage/i.test(name))
      this.#collector.draft.error(position, `is not a directive of PageSpeed. Did you mean "${PREFIX}${rest}"?`);
    else if (!/^(?:ServerName|ServerAlias|DocumentRoot|Alias|Define)$/i.test(name))
      this.#collector.skipServerDirective(statement);
  }

  #openSection(
    statement: ConfigStatement,
    { scope }: DirectiveContext,
    mounts: readonly Mount[],
  ): Partial<DirectiveContext> {
    const { args, position, block = [] } = statement;
    const [first = '', second = ''] = args;
    const [, kind = '', match] = /^(.*?)(match)?$/.exec(statement.name.toLowerCase()) ?? [];
    const regex = match ? first : first === '~' ? second : undefined;
    const childScope = (path: PathTest, rank: number): Partial<DirectiveContext> =>
      path.prefix === '/' && !scope.path ? {} : { scope: scope.add(new ServerScope(position, { path, rank })) };

    const variable = kind !== 'virtualhost' && findUnexpandedVariable(statement);
    if (variable) throw new UnsupportedSettingError(`only Apache knows the value of ${variable}`);
    switch (kind) {
      case 'ifmodule':
      case 'ifversion':
        if (/^!.*pagespeed/i.test(first) && block.some(({ name }) => name.startsWith(PREFIX)))
          throw new UnsupportedSettingError('that is for a server without PageSpeed');
        return {};
      case 'virtualhost': {
        const names = [...statementsNamed(block, 'ServerName'), ...statementsNamed(block, 'ServerAlias')].flatMap(
          ({ args }) => args,
        );
        return { scope: scope.add(new ServerScope(position, { hosts: names.map(hostRegex) })) };
      }
      case 'location':
        return childScope(regex === undefined ? folderTest(first) : regexTest(regex, 'path'), RANKS.location);
      case 'files':
        return childScope(regex === undefined ? fileNameTest(first) : regexTest(regex, 'file name'), RANKS.files);
      case 'directory': {
        if (regex !== undefined) throw new UnsupportedSettingError('Wax sees URLs, not folders. Use <LocationMatch>');
        const path = this.#urlPathOf(statement, mounts);
        return childScope(folderTest(`${path}/`), path.length);
      }
      case 'modpagespeedif':
        if (equalsIgnoreCase(first, '!spdy')) return {};
        throw new UnsupportedSettingError('no client uses SPDY');
      case 'if': {
        const [, operator, value] =
          /^%\{HTTP2\}\s*([=!])=\s*['"‘’]?(on|off)['"‘’]?$/i.exec(args.join(' ').trim()) ?? [];
        if (!value) throw new UnsupportedSettingError('the only condition that Wax can test is %{HTTP2}');
        return { protocol: (operator === '=') === equalsIgnoreCase(value, 'on') ? 'http2' : 'http1' };
      }
      default:
        throw new UnsupportedSettingError('Wax cannot tell when that applies');
    }
  }

  /** The URL path at which a `<Directory>` is served. */
  #urlPathOf({ args: [directory = ''], position, block = [] }: ConfigStatement, hostMounts: readonly Mount[]): string {
    const folder = withoutSlash(directory);
    const isWithin = (inner: string, outer: string): boolean => `${inner}/`.startsWith(`${outer}/`);
    const mounts = hostMounts.length > 0 ? hostMounts : this.#allMounts;
    const [root, path] = mounts.find(([mounted]) => isWithin(folder, mounted)) ?? [];
    if (root !== undefined) return path + folder.slice(root.length);
    if (folder === '' || mounts.some(([mounted, urlPrefix]) => urlPrefix === '' && isWithin(mounted, folder)))
      return '';
    if (mounts.some(([, urlPrefix]) => urlPrefix === ''))
      throw new UnsupportedSettingError('that folder is outside the DocumentRoot');

    const guessedRoot = COMMON_DOCUMENT_ROOT.exec(folder)?.[0];
    if (!guessedRoot)
      throw new UnsupportedSettingError('without a DocumentRoot, Wax cannot tell which URLs lie in that folder');
    if (block.some(({ name }) => /^(?:ModPagespeed|Files)/i.test(name))) {
      const urlPath = `${folder.slice(guessedRoot.length)}/`;
      this.#collector.draft.notice(
        position,
        `assumed to be the URLs under ${urlPath}. If that is wrong, add a DocumentRoot.`,
      );
    }
    return folder.slice(guessedRoot.length);
  }

  /**
   * Imports the directives of a `<Location>` that serves PageSpeed's statistics, and returns its remaining directives.
   */
  #importStatisticsHandler({ name, args: [path = ''], block = [] }: ConfigStatement): ConfigStatement[] {
    const handler = statementsNamed(block, 'SetHandler').find(({ args }) => STATISTICS_HANDLER.test(args[0] ?? ''));
    if (!handler || !equalsIgnoreCase(name, 'Location')) return block;
    const { layer } = this.#collector.root;
    const isAdmin = /admin$/i.test(handler.args[0] ?? '');
    layer.add('statisticsPaths', isAdmin ? `${withoutSlash(path)}/statistics` : path, handler.position);

    return block.filter((statement) => {
      const clients = /^(?:Allow from|Require ip|Require(?= local$)) (.+)$/i.exec(
        [statement.name, ...statement.args].join(' '),
      );
      const ranges = clients?.[1]
        ?.split(' ')
        .flatMap((client) => (/^local(?:host)?$/i.test(client) ? ['127.0.0.1', '::1'] : toAddressRange(client)));
      if (!ranges?.every((range) => /^[\d.]+(?:\/\d+)?$|:/.test(range))) return statement !== handler;
      for (const range of ranges) layer.add('trustedClients', range, statement.position);
      return false;
    });
  }
}

export function visitApache(source: readonly ConfigStatement[], collector: DirectiveCollector): void {
  const statements = expandVariables(source);
  new ApacheVisitor(collector, statements).visit(statements, { scope: collector.root }, findMounts(statements));
}
