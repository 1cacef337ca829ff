// The settings for delivering resources: domains, versioned URLs, compression and browser cache lifetimes.
import { z } from 'zod';
import { encodingForLabel, isAsciiIncompatible } from '../../base/encodings.ts';
import {
  booleanField,
  headerField,
  httpUrl,
  nonEmptyString,
  timeoutField,
  toRefinement,
  withAsciiHost,
} from '../fields.ts';
import { transformationField } from './transformations.ts';

export const YEAR_SECONDS = 365 * 24 * 60 * 60;

const domainPattern = z
  .string()
  .regex(
    /^(?:(?:https?|http\*|\*):\/\/)?[^\s/?#@]+(?:\/[^\s?#*]*)?$/i,
    'must be a host such as cdn.example or *.example, with a scheme and a folder if wanted',
  )
  .overwrite(withAsciiHost);

/** The target of a domain mapping. Without a scheme, it uses the scheme of the URL being mapped. */
const destination = z.string().superRefine(
  toRefinement((value) => {
    const rest = value.replace(/^https?:\/\//i, '');
    const isValid = /^[^\s/?#@*,]+(?:\/[^\s?#*]*)?$/.test(rest) && URL.canParse(`http://${rest}`);
    return !isValid && 'must be a host such as cdn.example, with a scheme and a folder if wanted';
  }),
);

const mediaTypes = z.array(
  z.string().regex(/^[\w.+-]+\/[\w.+*-]+$/, 'must be a media type such as text/css or image/*'),
);

const seconds = z
  .int()
  .min(0)
  .max(10 * YEAR_SECONDS);

const charset = nonEmptyString.superRefine(
  toRefinement((label) => {
    const encoding = encodingForLabel(label);
    if (!encoding) return `there is no encoding "${label}"`;
    return isAsciiIncompatible(encoding) && `Wax cannot edit text in ${encoding}`;
  }),
);

const folderUrl = httpUrl.refine((url) => new URL(url).pathname !== '/', 'must end in a folder, such as /external/');

/** Top-level settings only. */
export const deliverySettings = {
  domain: z
    .array(domainPattern)
    .default([])
    .describe("Hosts other than the page's own whose resources Wax may fetch and optimize."),
  includeFromDomains: z
    .enum(['SubDomains', 'ThisDomain', 'SpecifiedDomains', 'AllDomains'])
    .optional()
    .describe(
      "Also optimize resources from the page's host on any port (`SubDomains`), its whole domain (`ThisDomain`), the `specifiedDomains` (`SpecifiedDomains`) or any host (`AllDomains`).",
    ),
  specifiedDomains: z
    .array(domainPattern)
    .default([])
    .describe('The hosts that are optimized if `includeFromDomains` is `SpecifiedDomains`.'),
  mapRewriteDomain: z
    .array(z.strictObject({ from: domainPattern, to: destination }))
    .default([])
    .describe('Rewrites the URLs of optimized resources under `from` to URLs under `to`.'),
  shardDomain: z
    .array(z.strictObject({ from: domainPattern, to: z.array(destination).min(1) }))
    .default([])
    .describe(
      'Distributes the optimized resources under `from` across the hosts in `to`. A resource always gets the same host.',
    ),
  mapProxyDomain: z
    .array(z.strictObject({ from: httpUrl, to: folderUrl, cdn: destination.optional() }))
    .default([])
    .describe(
      "Proxies another site's resources (`from`) under a folder of this site (`to`). If `cdn` is set, pages refer to that instead of `to`.",
    ),
  addResourceHeader: z
    .array(
      headerField(
        /^(?:connection|keep-alive|upgrade|te|etag|vary|cache-control|set-cookie|transfer-encoding|content-(?:length|encoding|type))$/i,
      ),
    )
    .default([])
    .describe(
      'Headers to add to responses for versioned URLs, each a `name` and a `value`; for example `Timing-Allow-Origin`.',
    ),
  siteVersion: z.int().min(0).optional().describe('Changing this number changes the URL of every versioned resource.'),
  useAlternateAutoVersionUrlFormat: booleanField(false).describe(
    'Put the version in the file name instead of the query, for caches that ignore the query.',
  ),
  virtualRoot: z
    .string()
    .regex(/^(?!.*(?:^|\/)\.+(?:\/|$))\/?(?:[\w.~-]+(?:\/|$))*$/, 'must be a path such as /shop')
    .optional()
    .describe('A path prefix for `/wax.axd/` in the URLs that Wax generates.'),
  defaultCharset: charset
    .optional()
    .describe('The character encoding of pages, stylesheets and scripts that declare none.'),
  httpCompressionScheme: z
    .enum(['Brotli', 'Gzip', 'Deflate'])
    .default('Brotli')
    .describe('The preferred compression: `Brotli`, `Gzip` or `Deflate`. A client that does not accept it gets gzip.'),
  httpCompressionForced: booleanField(false).describe('Send gzip even to clients that send no `Accept-Encoding`.'),
  transformationTimeoutMs: timeoutField(2000).describe(
    'The time limit for one transformation of one page or resource.',
  ),
};

/**
 * These can also be set in a rule, an experiment, `http1` or `http2`. Each is optional, and gives its default in
 * `meta`.
 */
export const deliveryFeatures = {
  rewriteToCdn: destination
    .optional()
    .describe(
      "The CDN host or URL from which the optimized resources of the page's own origin are loaded. `None` keeps them on the origin.",
    ),
  httpCompression: z.enum(['Smallest', 'Fastest', 'Off']).optional().meta({
    description:
      "`Smallest` compresses as far as possible; `Fastest` never uses Brotli's highest quality; `Off` disables compression.",
    default: 'Smallest',
  }),
  compressableMimeTypes: mediaTypes
    .optional()
    .describe(
      'The media types that are compressed. By default, all text, and fonts and icons that are not already compressed.',
    ),
  cacheableMimeTypes: mediaTypes
    .optional()
    .describe(
      'The media types whose cache lifetime Wax may set. By default, stylesheets, scripts, images, fonts and all versioned resources.',
    ),
  resourceClientCacheDuration: seconds
    .optional()
    .describe(
      "Seconds that browsers cache a resource under its original URL. By default, the origin's headers decide.",
    ),
  versionedClientCacheDuration: seconds.optional().meta({
    description: 'Seconds that browsers cache a versioned resource. Never less than `resourceClientCacheDuration`.',
    default: YEAR_SECONDS,
  }),
  resourceSetClientCacheDuration: seconds
    .optional()
    .meta({ description: 'Seconds that browsers cache a bundle or a sprite.', default: YEAR_SECONDS }),
  proxyCacheable: z
    .boolean()
    .optional()
    .describe(
      'Whether the cache lifetimes that Wax sets are `public` (true) or `private` (false). By default, only versioned resources are public.',
    ),
};

/** Only for rules. A page's resources do not inherit these from the page. */
export const deliveryRuleSettings = {
  transformations: z.array(transformationField).optional(),
};
