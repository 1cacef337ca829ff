// Response headers that are true only of the origin's own bytes or URL, from the IANA HTTP Field Name Registry.
import type { HeaderList } from './headers.ts';

const DESCRIBE_BYTES = new Set([
  'accept-ranges',
  'content-digest',
  'content-encoding',
  'content-id',
  'content-length',
  'content-md5',
  'content-range',
  'delta-base',
  'detached-jws',
  'differential-id',
  'digest',
  'identity-digest',
  'im',
  'repr-digest',
  'signature',
  'signature-input',
  'unencoded-digest',
  // The browser would keep the changed bytes as a dictionary that the origin does not have (RFC 9842).
  'use-as-dictionary',
]);
/** The unregistered checksums and signatures of object stores, repositories and APIs. */
const VENDOR_CHECKSUM =
  /(?:^|-)(?:digest|signature|checksum|md5|sha-?\d+|crc\d+\w*)(?:$|-)|^x-goog-(?:hash|stored-content-(?:length|encoding))$/;
/** These select other URLs by comparing them with the response's own, or name what else is to be had at its URL. */
const DESCRIBE_URL = new Set([
  'alternates',
  'content-base',
  'content-location',
  'no-vary-search',
  'tcn',
  'variant-vary',
]);

/** Removes the headers that would be false for a body with other bytes, or in another content coding. */
export function deleteByteHeaders(headers: HeaderList): HeaderList {
  return headers.deleteWhere((key) => DESCRIBE_BYTES.has(key) || VENDOR_CHECKSUM.test(key));
}

/** Removes the headers that would be false under another URL. A signature may cover the URL. */
export function deleteUrlHeaders(headers: HeaderList): HeaderList {
  return headers.deleteWhere((key) => DESCRIBE_URL.has(key) || /^signature(?:-input)?$|^use-as-dictionary$/.test(key));
}
