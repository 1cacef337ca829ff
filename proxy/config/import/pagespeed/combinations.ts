// A web server merges all the sections that apply to a URL, whereas Wax uses the first matching rule. This lists the
// sets of sections that can apply together, most specific first.
import { type ImportDraft, InvalidSettingError } from '../draft.ts';
import type { PathTest, ServerScope } from './scope.ts';

const MAX_EXACT_COMBINATIONS = 64;
const MAX_COMBINATIONS = 2000;

export interface SectionCombination {
  readonly hosts: readonly string[];
  readonly paths: readonly PathTest[];
  /** Lowest precedence first. */
  readonly scopes: readonly ServerScope[];
}

type SectionCombiner = (
  sections: readonly ServerScope[],
  hosts: readonly string[],
  draft: ImportDraft,
) => SectionCombination[];

const covers = (outer: PathTest, inner: PathTest): boolean =>
  outer.source === inner.source || (outer.prefix !== undefined && inner.prefix?.startsWith(outer.prefix) === true);

/** nginx selects one location, which inherits only from the locations that enclose it. */
export const combineNginxLocations: SectionCombiner = (sections, hosts, draft) =>
  sections
    .toSorted((a, b) => a.rank - b.rank)
    .flatMap((section) =>
      [...combineNginxLocations(section.children, hosts, draft), { hosts, paths: [], scopes: [] }].map(
        ({ paths, scopes }) => ({
          hosts,
          paths: [...(section.path ? [section.path] : []), ...paths],
          scopes: [section, ...scopes],
        }),
      ),
    );

interface Section {
  readonly scope: ServerScope;
  /** The path tests of this section and of the sections that enclose it. */
  readonly paths: readonly PathTest[];
}

function flattenSections(scopes: readonly ServerScope[], outerPaths: readonly PathTest[]): Section[] {
  return scopes.flatMap((scope) => {
    const paths = scope.path ? [...outerPaths, scope.path] : outerPaths;
    return [...(scope.layer.isEmpty ? [] : [{ scope, paths }]), ...flattenSections(scope.children, paths)];
  });
}

/** The sets of sections whose paths can all match one URL. Undefined if there are more than `limit`. */
function findOverlaps(all: readonly Section[], canOverlap: (a: PathTest, b: PathTest) => boolean, limit: number) {
  const found = new Map([['', { paths: [] as PathTest[], scopes: [] as ServerScope[] }]]);
  for (const section of all) {
    for (const { paths: others } of [...found.values()]) {
      if (!section.paths.every((path) => others.every((other) => canOverlap(path, other)))) continue;
      const paths = [...others, ...section.paths];
      const applying = all.filter((each) => each.paths.every((test) => paths.some((path) => covers(test, path))));
      found.set(applying.map((each) => all.indexOf(each)).join(), {
        paths,
        scopes: applying.map(({ scope }) => scope),
      });
    }
    if (found.size > limit) return undefined;
  }
  found.delete('');
  return [...found.values()].reverse().sort((a, b) => b.scopes.length - a.scopes.length);
}

/** Apache applies every section that matches. */
export const combineApacheSections: SectionCombiner = (sections, hosts, draft) => {
  const all = flattenSections(sections, []).sort((a, b) => a.scope.rank - b.scope.rank);
  const areNested = (a: PathTest, b: PathTest): boolean => covers(a, b) || covers(b, a);
  let overlaps = findOverlaps(all, (a, b) => areNested(a, b) || !a.prefix || !b.prefix, MAX_EXACT_COMBINATIONS);
  if (!overlaps) {
    // Any two patterns might match the same URL, so each pattern doubles the count. Fall back to assuming that they
    // never do.
    overlaps = findOverlaps(all, (a, b) => areNested(a, b) || !a.prefix !== !b.prefix, MAX_COMBINATIONS);
    const first = all.find(({ paths }) => paths.some(({ prefix }) => !prefix));
    if (first)
      draft.notice(
        first.scope.position,
        'there are many sections with patterns. Where two match, only the later applies.',
      );
  }
  if (!overlaps) throw new InvalidSettingError(`its sections overlap in more than ${MAX_COMBINATIONS} ways.`);
  return overlaps.map((overlap) => ({ ...overlap, hosts }));
};

/** Servers with literal names come first, then those with wildcards, then those without a name. */
const serverRank = ({ hosts = [] }: ServerScope): number =>
  hosts.length === 0 ? 2 : Number(/[*+]/.test(hosts.join()));

export function listCombinations(
  root: ServerScope,
  combine: SectionCombiner,
  draft: ImportDraft,
): SectionCombination[] {
  const general = root.children.filter(({ hosts }) => !hosts);
  const servers = root.children.filter(({ hosts }) => hosts).sort((a, b) => serverRank(a) - serverRank(b));
  const serverCombinations = servers.flatMap((server) => {
    const { hosts = [] } = server;
    const combinations = [...combine([...general, ...server.children], hosts, draft), { hosts, paths: [], scopes: [] }];
    return combinations.map((combination) => ({ ...combination, scopes: [server, ...combination.scopes] }));
  });
  return [...serverCombinations, ...combine(general, [], draft)];
}

/** The source of a regular expression for a combination's URLs, without the scheme. */
export function combinationRegex({ hosts, paths }: SectionCombination): string {
  const host = hosts.length > 0 ? `(?:${hosts.join('|')})(?::\\d+)?` : '[^/]+';
  const needed = paths.filter(
    (path, at) => !paths.some((other, index) => covers(path, other) && (!covers(other, path) || index < at)),
  );
  const [only] = needed;
  if (needed.length === 1 && only?.source.startsWith('/')) return host + only.source;
  return `${host}${needed.map(({ source }) => `(?=${source})`).join('')}/`;
}
