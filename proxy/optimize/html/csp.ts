// A page's Content Security Policy, as far as filters need it. Report-only policies count too: a new violation report
// is a new error.
import { matchesWildcard } from '../../../shared/rules/wildcard.ts';
import { portOf } from '../../base/http/addresses.ts';

const DIRECTIVES = {
  script: ['script-src-elem', 'script-src', 'default-src'],
  style: ['style-src-elem', 'style-src', 'default-src'],
  attribute: ['style-src-attr', 'style-src', 'default-src'],
  image: ['img-src', 'default-src'],
  base: ['base-uri'],
  connect: ['connect-src', 'default-src'],
} as const;

export type CspUse = keyof typeof DIRECTIVES;
type Directives = ReadonlyMap<string, readonly string[]>;

const HASH = /^'sha(?:256|384|512)-/i;
const NONCE = /^'nonce-(.+)'$/i;
const HOST_SOURCE = /^(?:([a-z][a-z\d+.-]*:)\/\/)?([^/:']+)(?::(\d+|\*))?(\/.*)?$/i;

function parse(policy: string): Directives {
  const directives = new Map<string, string[]>();
  for (const directive of policy.split(';')) {
    const [name = '', ...sources] = directive.trim().split(/\s+/);
    if (!directives.has(name.toLowerCase())) directives.set(name.toLowerCase(), sources);
  }
  return directives;
}

function hasKeyword(sources: readonly string[], keyword: string): boolean {
  return sources.some((source) => source.toLowerCase() === keyword);
}

function hasNonce(sources: readonly string[], nonce: string | undefined): boolean {
  return nonce !== undefined && sources.some((source) => NONCE.exec(source)?.[1] === nonce);
}

function matchesSource(source: string, url: URL, page: URL): boolean {
  const schemeFits = (scheme: string): boolean =>
    [url.protocol, url.protocol.replace('https', 'http')].includes(scheme);
  if (source.toLowerCase() === "'self'") return url.origin === page.origin;
  if (source.endsWith(':')) return schemeFits(source.toLowerCase());
  if (source === '*') return url.protocol !== 'data:';

  const [, scheme = page.protocol, host, port, path = '/'] = HOST_SOURCE.exec(source) ?? [];
  if (!host || !schemeFits(scheme.toLowerCase()) || !matchesWildcard(host.toLowerCase(), url.hostname)) return false;
  const portFits = port === '*' || (port ? Number(port) === portOf(url) : url.port === '');
  return portFits && (path.endsWith('/') ? url.pathname.startsWith(path) : url.pathname === path);
}

export class ContentSecurityPolicy {
  readonly #page: URL;
  readonly #policies: readonly Directives[];

  constructor(page: URL, policies: readonly Directives[] = []) {
    this.#page = page;
    this.#policies = policies;
  }

  /** This policy, plus those of one more header or `<meta>`. */
  withHeader(header: string | undefined): ContentSecurityPolicy {
    return header ? new ContentSecurityPolicy(this.#page, [...this.#policies, ...header.split(',').map(parse)]) : this;
  }

  allowsUrl(use: CspUse, url: URL, nonce?: string): boolean {
    return this.#sourceListsFor(use).every((sources) => {
      if (hasNonce(sources, nonce)) return true;
      if (use === 'script' && hasKeyword(sources, "'strict-dynamic'")) return false;
      return sources.some((source) => matchesSource(source, url, this.#page));
    });
  }

  /** Whether arbitrary inline content is allowed. Content that is allowed only by its hash must not change. */
  allowsInline(use: 'script' | 'style' | 'attribute', nonce?: string): boolean {
    return this.#sourceListsFor(use).every((sources) => {
      if (hasNonce(sources, nonce)) return true;
      const strict = sources.some((source) => HASH.test(source) || NONCE.test(source));
      return (
        hasKeyword(sources, "'unsafe-inline'") &&
        !strict &&
        !(use === 'script' && hasKeyword(sources, "'strict-dynamic'"))
      );
    });
  }

  get allowsDataImages(): boolean {
    return this.allowsUrl('image', new URL('data:,'));
  }

  get requiresTrustedTypes(): boolean {
    return this.#policies.some((directives) => directives.has('require-trusted-types-for'));
  }

  get scriptNonce(): string | undefined {
    const sources = this.#sourceListsFor('script').flat();
    return sources.map((source) => NONCE.exec(source)?.[1]).find(Boolean);
  }

  #sourceListsFor(use: CspUse): (readonly string[])[] {
    return this.#policies.flatMap((directives) => {
      const sources = DIRECTIVES[use].map((name) => directives.get(name)).find(Boolean);
      return sources ? [sources] : [];
    });
  }
}
