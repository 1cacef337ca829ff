// The settings for accepting connections: certificates, access control, forwarded headers and pairing.
import { z } from 'zod';
import { isAddressRange } from '../../base/http/addresses.ts';
import { booleanField, hostPattern, millisecondsField, nonEmptyString, oneOrMore } from '../fields.ts';

export const addressRanges = oneOrMore(
  z.string().refine(isAddressRange, 'must be an IP address, or a range such as 10.0.0.0/8'),
);

export const listenerSettings = {
  caCertFile: nonEmptyString
    .optional()
    .describe(
      'The certificate of your own CA, to use instead of the generated one, followed by its issuers if it has any.',
    ),
  caKeyFile: nonEmptyString.optional().describe('The private key for `caCertFile`: RSA or ECDSA, in PEM format.'),
  caKeyPassphrase: nonEmptyString.optional().describe('The passphrase for `caKeyFile`.'),
  tlsCertFile: nonEmptyString
    .optional()
    .describe('If set, a reverse proxy serves HTTPS with this certificate, followed by its issuers.'),
  tlsKeyFile: nonEmptyString.optional().describe('The private key for `tlsCertFile`, in PEM format.'),
  allowedClients: addressRanges.optional().describe('The IP addresses and ranges that may use the forward proxy.'),
  proxyUsers: z
    .array(z.strictObject({ name: nonEmptyString.regex(/^[^:]+$/, 'must have no colon'), password: nonEmptyString }))
    .min(1)
    .optional()
    .describe('Users who may use the forward proxy from any address, each with a `name` and a `password`.'),
  maxOptimizationsPerSecond: z
    .number()
    .positive()
    .optional()
    .describe(
      'How many pages are optimized per second. Further pages are served unoptimized. By default, there is no limit.',
    ),
  drainTimeoutMs: millisecondsField
    .max(3_600_000)
    .default(25_000)
    .describe('How long Wax waits after SIGTERM for responses in progress to finish.'),
  respectXForwardedProto: booleanField(false).describe(
    'Trust the scheme that a load balancer sends in `X-Forwarded-Proto`.',
  ),
  trustedForwarders: addressRanges
    .optional()
    .describe('The IP addresses and ranges whose `X-Forwarded-…` headers are trusted.'),
  forwardClientAddress: booleanField(false).describe("Send the client's address to the origin in `X-Forwarded-For`."),
  autoPair: z
    .boolean()
    .optional()
    .describe(
      'Pair automatically with the extension on this machine. True by default, except in production or in a reverse proxy.',
    ),
  controlHosts: z
    .array(hostPattern)
    .default([])
    .describe('Host names, besides `localhost` and IP addresses, at which the control API is served.'),
};
