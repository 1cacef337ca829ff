// Parses gRPC's binary log filter strings, such as `Foo/*,-Foo/Bar` or `*{h;m:256}`.

/** How many bytes of a call's metadata, and of each of its messages, are logged. */
export interface BinaryLogLimits {
  readonly headerBytes: number;
  readonly messageBytes: number;
}

/** Keyed by `*`, `Service/*` or `Service/Method`. Null excludes a method from the log. */
export type BinaryLogFilter = ReadonlyMap<string, BinaryLogLimits | null>;

const EXCLUSION = /^-([\w.]+\/\w+)$/;
const INCLUSION = /^(\*|[\w.]+\/(?:\*|\w+))(?:\{(h(?::\d+)?|m(?::\d+)?|h(?::\d+)?;m(?::\d+)?)\})?$/;

function parseLimit(letter: 'h' | 'm', options: string): number {
  const option = options.split(';').find((text) => text.startsWith(letter));
  if (option === undefined) return 0;
  return option === letter ? Number.POSITIVE_INFINITY : Number(option.slice(2));
}

function parsePattern(pattern: string): [string, BinaryLogLimits | null] | undefined {
  const [, excluded] = EXCLUSION.exec(pattern) ?? [];
  if (excluded) return [excluded, null];
  const [, name, options = 'h;m'] = INCLUSION.exec(pattern) ?? [];
  return name ? [name, { headerBytes: parseLimit('h', options), messageBytes: parseLimit('m', options) }] : undefined;
}

function splitPatterns(text: string): string[] {
  return text === '' ? [] : text.split(',').map((pattern) => pattern.trim());
}

export function binaryLogFilterProblem(text: string): string | undefined {
  const invalid = splitPatterns(text).find((pattern) => !parsePattern(pattern));
  if (invalid === undefined) return undefined;
  return `"${invalid}" is not a pattern such as *, *{h}, *{h;m:256}, Service/* or -Service/Method`;
}

/** If two patterns have the same name, the later one wins. */
export function parseBinaryLogFilter(text: string): BinaryLogFilter {
  const patterns = splitPatterns(text).map(parsePattern);
  return new Map(patterns.filter((pattern) => pattern !== undefined));
}

/** The most specific pattern wins. `path` is `/Service/Method`. */
export function findLogLimits(filter: BinaryLogFilter, path: string): BinaryLogLimits | undefined {
  const [, service, method] = path.split('/');
  const name = [`${service}/${method}`, `${service}/*`, '*'].find((candidate) => filter.has(candidate));
  return filter.get(name ?? '') ?? undefined;
}
