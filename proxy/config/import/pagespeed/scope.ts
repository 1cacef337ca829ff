// A section of a server's configuration, and the hosts and paths that it applies to.

import { escapeRegex } from '../../../../shared/rules/wildcard.ts';
import type { SourcePosition } from '../../parsed-settings.ts';
import { SettingsLayer } from '../draft.ts';
import { removeCapturingGroups, tokenizeRegex, translateRegex } from '../regex.ts';

export type HttpProtocol = 'http1' | 'http2';

export interface PathTest {
  /** The source of a regular expression that matches from the first slash of a URL's path. */
  readonly source: string;
  /** The prefix of every matching path, if the section matches by prefix. */
  readonly prefix?: string;
}

export class ServerScope {
  readonly layer = new SettingsLayer();
  readonly children: ServerScope[] = [];
  readonly position: SourcePosition;
  readonly path?: PathTest;
  /** Its precedence among its siblings. nginx selects the lowest that matches; Apache applies the highest last. */
  readonly rank: number;
  /** For a server: regular expressions for its names. If empty, it serves every host. */
  readonly hosts?: string[];

  constructor(
    position: SourcePosition,
    { path, rank = 0, hosts }: { path?: PathTest; rank?: number; hosts?: string[] } = {},
  ) {
    this.position = position;
    this.path = path;
    this.rank = rank;
    this.hosts = hosts;
  }

  add(child: ServerScope): ServerScope {
    this.children.push(child);
    return child;
  }

  /** Takes over another scope's settings and children. */
  merge(other: ServerScope): void {
    this.layer.merge(other.layer);
    // Of two sections for the same path the first wins, so those with PageSpeed directives go first.
    this.children.push(...other.children);
    this.children.sort((a, b) => Number(a.isEmpty) - Number(b.isEmpty));
  }

  get isEmpty(): boolean {
    return this.layer.isEmpty && this.children.every((child) => child.isEmpty);
  }
}

const END_OF_PATH = String.raw`(?:\?|$)`;

/** A server matches decoded paths, whereas a rule matches percent-encoded ones. */
const escapePath = (path: string): string => escapeRegex(path.replace(/[^!-~\p{Surrogate}]+/gu, encodeURI));

export function prefixTest(prefix: string): PathTest {
  return { source: escapePath(prefix), prefix };
}

export function exactTest(path: string): PathTest {
  return { source: escapePath(path) + END_OF_PATH };
}

const globToRegex = (text: string): string => escapePath(text).replaceAll('\\*', '[^/?]*').replaceAll('\\?', '[^/?]');

/** `/shop` matches that path and everything below it, but not `/shopping`. */
export function folderTest(path: string): PathTest {
  if (path.endsWith('/') && !/[*?]/.test(path)) return prefixTest(path);
  const source = globToRegex(path) + (path.endsWith('/') ? '' : '(?:[/?]|$)');
  return { source, prefix: /[*?]/.test(path) ? undefined : `${path}/` };
}

export function fileNameTest(wildcard: string): PathTest {
  return { source: `[^?]*/${globToRegex(wildcard)}${END_OF_PATH}` };
}

/** For a regular expression that the server matches against the whole path, or against its last segment. */
export function regexTest(pattern: string, subject: 'path' | 'file name'): PathTest {
  const isPath = subject === 'path';
  const anchors: Record<string, string> = {
    '^': isPath ? '(?<=^https?://[^/]+)' : '(?<=/)',
    $: END_OF_PATH,
    '.': isPath ? '[^?]' : '[^/?]',
  };
  const tokens = tokenizeRegex(removeCapturingGroups(translateRegex(pattern, true)));
  const source = tokens.map((token) => anchors[token] ?? token).join('');
  return { source: isPath ? `[^?]*?(?:${source})` : `[^?]*/(?![^?]*/)[^/?]*?(?:${source})` };
}

/** The source of a regular expression for a name such as `shop.example` or `*.shop.example`. */
export function hostRegex(name: string): string {
  return escapeRegex(name.replace(/^\w+:\/\/|:\d+$/g, '')).replaceAll('\\*', '[^/]*');
}
