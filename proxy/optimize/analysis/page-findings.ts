// Findings about the page as a whole, for which either its markup or its scripts can be the evidence.
import { type CodeFinding, DOM_EXPOSURES, URL_EXPOSURES } from './exposures.ts';

export const HYDRATION: CodeFinding = {
  exposures: DOM_EXPOSURES,
  reason: "is part of a framework that hydrates the page, and expects the server's markup",
};

export const SOFT_NAVIGATION: CodeFinding = {
  exposures: DOM_EXPOSURES,
  reason: 'swaps in pages that it fetches, which Wax does not rewrite and which must match this one',
};

/** A worker that precaches a file gets the original, so a minified copy for the page would be a second download. */
export const SERVICE_WORKER: CodeFinding = {
  exposures: [...URL_EXPOSURES, 'textBytes', 'imageSource', 'imagePixels'],
  reason: 'uses a service worker, which may cache resources by their URLs',
};
