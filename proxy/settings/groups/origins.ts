// The settings for connecting to origins: TLS, origin mapping, loading from files, and timeouts.
import { z } from 'zod';
import { didYouMean } from '../../../shared/did-you-mean.ts';
import {
  headerField,
  hostPattern,
  httpUrl,
  namedHost,
  nonEmptyString,
  regexField,
  timeoutField,
  toRefinement,
} from '../fields.ts';

const FETCH_HTTPS_EXCEPTIONS = [
  'allow_self_signed',
  'allow_unknown_certificate_authority',
  'allow_certificate_not_yet_valid',
] as const;
export type FetchHttpsException = (typeof FETCH_HTTPS_EXCEPTIONS)[number];

const FETCH_HTTPS_WORDS = ['enable', 'disable', ...FETCH_HTTPS_EXCEPTIONS];

const fetchHttps = z.string().superRefine(
  toRefinement((value) => {
    const words = value.split(',').map((word) => word.trim());
    const unknown = words.find((word) => !FETCH_HTTPS_WORDS.includes(word));
    if (unknown !== undefined) return `there is no option "${unknown}".${didYouMean(unknown, FETCH_HTTPS_WORDS)}`;
    return words.includes('disable') && words.length > 1 && 'disable cannot be combined with another option';
  }),
);

const urlWithWildcard = z
  .string()
  .regex(/^https?:\/\/[\w.-]*\*[\w.*-]*(?::\d+)?(?:\/[^?#*]*)?$/i, 'must be a URL such as https://*.shop.example')
  .refine(URL.canParse)
  .transform((value) => new URL(value).href);

const clientCertificate = z
  .strictObject({
    host: hostPattern,
    certFile: nonEmptyString.optional(),
    keyFile: nonEmptyString.optional(),
    pfxFile: nonEmptyString.optional(),
    passphrase: nonEmptyString.optional(),
  })
  .superRefine(
    toRefinement(
      ({ certFile, keyFile, pfxFile }) =>
        !pfxFile && !(certFile && keyFile) && 'needs certFile and keyFile, or pfxFile',
    ),
  );

const countGroups = ({ source }: RegExp): number => (new RegExp(`${source}|`).exec('')?.length ?? 1) - 1;

const fileMapping = z.strictObject({ url: z.union([httpUrl, regexField]), directory: nonEmptyString }).superRefine(
  toRefinement(({ url, directory }) => {
    if (!(url instanceof RegExp)) return undefined;
    if (!url.source.startsWith('^')) return 'needs an expression that starts with ^';
    const missing = directory.match(/(?<=\$)\d/g)?.find((group) => Number(group) > countGroups(url));
    return missing && `names group ${missing}, which its expression does not have`;
  }),
);

const filePattern = z.union([nonEmptyString, regexField]);

const fetchHeader = headerField(
  /^(?:host|connection|upgrade|range|content-length|(?:transfer|accept)-encoding|if-.*)$/i,
).extend({
  host: hostPattern.optional(),
});

export const originSettings = {
  fetchHttps: fetchHttps
    .default('enable')
    .describe(
      `Which HTTPS origins and certificates are accepted. Any of ${FETCH_HTTPS_WORDS.map((word) => `\`${word}\``).join(', ')}, separated by commas.`,
    ),
  acceptCertificates: z
    .array(namedHost)
    .default([])
    .describe(
      'Hosts whose certificate is accepted unchecked, even if it is expired or for another name, such as `staging.shop.example` or `*.qa.example:8443`. `--accept-certificate` adds to them.',
    ),
  sslCertFile: nonEmptyString
    .optional()
    .describe("A file of CA certificates to trust for origins, in addition to the system's."),
  sslCertDirectory: nonEmptyString
    .optional()
    .describe("A folder of CA certificate files to trust for origins, in addition to the system's."),
  clientCertificates: z
    .array(clientCertificate)
    .default([])
    .describe(
      'TLS client certificates. Each has a `host`, either `certFile` and `keyFile` or `pfxFile`, and optionally a `passphrase`.',
    ),
  mapOriginDomain: z
    .array(
      z.strictObject({ from: z.union([httpUrl, urlWithWildcard]), to: httpUrl, hostHeader: hostPattern.optional() }),
    )
    .default([])
    .describe(
      'Fetches URLs under `from` from `to` instead. The host in `from` may contain `*`. The `Host` header stays that of `from` unless `hostHeader` is set.',
    ),
  loadFromFile: z
    .array(fileMapping)
    .default([])
    .describe(
      'Reads stylesheets, scripts, images and fonts under `url` from `directory` instead of the origin. ' +
        'If `url` is a regular expression, `$1` in `directory` is its first group. The last matching entry wins.',
    ),
  loadFromFileRule: z
    .array(z.union([z.strictObject({ allow: filePattern }), z.strictObject({ disallow: filePattern })]))
    .default([])
    .describe(
      'Limits `loadFromFile`. Each entry is `{ "allow": … }` or `{ "disallow": … }`, with a wildcard or a regular expression for a file\'s whole path. ' +
        'The last matching entry wins. A disallowed file is fetched from the origin.',
    ),
  customFetchHeader: z
    .array(fetchHeader)
    .default([])
    .describe(
      "Headers to add to Wax's own fetches of resources, each a `name`, a `value` and optionally a `host`. Without `host`, a header goes to every site.",
    ),
  originTimeoutMs: timeoutField(120_000).describe(
    'The timeout for connecting to an origin, and for the start of its response.',
  ),
  fetchTimeoutMs: timeoutField(30_000).describe("The total timeout for one of Wax's own fetches."),
};
