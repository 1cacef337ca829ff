// Parses the URLs that a user gives on the command line or to the library.
import { isLoopback } from './http/addresses.ts';
import { Problem } from './problem.ts';

/** Parses a URL as people type it. Without a scheme it is HTTPS, or HTTP for a loopback host. */
export function parseUrlArgument(input: string): URL {
  const scheme = isLoopback(URL.parse(`http://${input}`)?.hostname ?? '') ? 'http' : 'https';
  const url = URL.parse(/^\w+:\/\//.test(input) ? input : `${scheme}://${input}`);
  // The URL parser would treat the first segment of a bare path as a host.
  if (!url || /^(?:\.*\/(?!\/)|\\)/.test(input) || !/^https?:$/.test(url.protocol))
    throw new Problem(`"${input}" is not a web address. Write one such as https://shop.example/.`);
  return url;
}

export function parseOriginArgument(input: string): string {
  const url = parseUrlArgument(input);
  if (url.href === `${url.origin}/`) return url.origin;
  throw new Problem(
    `The origin takes a scheme, a host and a port alone, such as ${url.origin}. mapOriginDomain can map a folder.`,
  );
}
