// Maps PageSpeed's directives for domains, and for where and how resources are fetched.
import { splitAtCapture } from '../../../origin/mapping/load-from-file.ts';
import { appendTo, existingPath, type MappingTable, mapTo, mapToSameName, type SettingMapping } from '../mapping.ts';
import { appendAccepted, mapNumber } from '../ranges.ts';
import { translateRegex } from '../regex.ts';
import { parseBooleanText, parseKeyword, parseListText } from '../values.ts';

const withScheme = (text: string): string => (text.includes('://') ? text : `http://${text}`);

/** `http*://` stands for both schemes. */
function expandSchemes(text: string): string[] {
  const rest = /^(?:http)?\*(:\/\/.*)/.exec(text)?.[1];
  return rest ? [`http${rest}`, `https${rest}`] : [withScheme(text)];
}

/**
 * Applied only if the folder exists. On a tester's machine, which lacks the server's folders, every resource would
 * become a 404.
 */
function loadFromFileMapping(
  toEntry: (urls: string, directory: string) => { url: unknown; directory: string },
): SettingMapping {
  return {
    becomes: '`loadFromFile`',
    arity: [2, 2],
    apply(target, urls, directory) {
      const entry = toEntry(urls, directory);
      existingPath(splitAtCapture(entry.directory)[0], target);
      target.layer.add('loadFromFile', entry, target.position);
    },
  };
}

function fileRuleMapping(toPattern: (text: string) => unknown): SettingMapping {
  return appendTo('loadFromFileRule', [2, 2], (action, text) => [
    { [parseKeyword(action, ['Allow', 'Disallow']).toLowerCase()]: toPattern(text) },
  ]);
}

/** Of `enable` and `disable` the last one counts, and `disable` makes the other keywords irrelevant. */
function parseFetchHttps(text: string): string {
  const keywords = parseListText(text.toLowerCase());
  const state = keywords.findLast((keyword) => keyword === 'enable' || keyword === 'disable');
  return state === 'disable' ? state : keywords.filter((keyword) => keyword !== 'disable').join();
}

export const FETCH_DIRECTIVES: MappingTable = {
  Domain: appendAccepted('domain', [1, 1], (pattern) => [pattern]),
  MapOriginDomain: appendAccepted('mapOriginDomain', [2, 3], (origin, publicDomains, hostHeader) =>
    parseListText(publicDomains)
      .flatMap(expandSchemes)
      .map((from) => ({ from, to: withScheme(origin), hostHeader })),
  ),
  MapRewriteDomain: appendAccepted('mapRewriteDomain', [2, 2], (to, publicDomains) =>
    parseListText(publicDomains).map((from) => ({ from, to })),
  ),
  MapProxyDomain: appendAccepted('mapProxyDomain', [2, 3], (local, remote, cdn) => [
    { from: withScheme(remote), to: withScheme(local), cdn },
  ]),
  ShardDomain: appendAccepted('shardDomain', [2, 2], (from, shards) =>
    shards ? [{ from, to: parseListText(shards) }] : [],
  ),
  LoadFromFile: loadFromFileMapping((prefix, directory) => ({ url: withScheme(prefix), directory })),
  LoadFromFileMatch: loadFromFileMapping((source, directory) => ({
    url: { regex: translateRegex(source) },
    directory: directory.replace(/\\(\d)/g, '$$$1'),
  })),
  LoadFromFileRule: fileRuleMapping((prefix) => `${prefix}*`),
  LoadFromFileRuleMatch: fileRuleMapping((source) => ({ regex: translateRegex(source) })),
  CustomFetchHeader: appendAccepted('customFetchHeader', [2, 2], (name, value) => [{ name, value }]),
  FetchHttps: mapTo('fetchHttps', parseFetchHttps),
  ...mapToSameName('SslCertFile SslCertDirectory', existingPath),
  ...mapToSameName('RespectXForwardedProto', parseBooleanText),
  FetcherTimeOutMs: mapNumber('fetchTimeoutMs'),
};
