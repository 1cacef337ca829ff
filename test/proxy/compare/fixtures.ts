import sharp from 'sharp';
import { parseNetwork } from '../../../proxy/compare/flags.ts';
import { Harness } from '../../../proxy/compare/harness/harness.ts';
import { parseSettings } from '../../../proxy/config/load.ts';
import { FILTERS } from '../../../proxy/optimize/filters/index.ts';
import { testAuthority } from '../../support/certificates.ts';
import { onCleanup } from '../../support/cleanup.ts';
import { seededRandom } from '../../support/random.ts';

/** Test conditions for tiny local pages: no throttling, and no other host is reachable. */
export function createTestConditions(changes = {}) {
  return {
    settings: parseSettings({}),
    devices: ['desktop'],
    network: parseNetwork('none'),
    live: false,
    allowRedirect: false,
    hosts: { block: [], allow: ['127.0.0.1'] },
    identity: { storageState: { cookies: [], origins: [] }, headers: [], origins: [] },
    ignore: [],
    steps: [],
    timeoutMs: 60_000,
    settleMs: 50,
    env: {},
    extraRoots: [testAuthority.cert],
    filters: FILTERS,
    ...changes,
  };
}

export function createTestHarness(browserSession, changes) {
  const harness = new Harness(browserSession, createTestConditions(changes));
  onCleanup(() => harness.close());
  return harness;
}

/** A JPEG with the features of a photo: gradients, edges and grain. */
export async function photo(seed = 1, width = 320, height = 208) {
  const random = seededRandom(seed);
  const colour = () => `hsl(${Math.floor(random() * 360)},45%,${Math.floor(20 + random() * 60)}%)`;
  const discs = Array.from(
    { length: 60 },
    () => `<circle cx="${random() * width}" cy="${random() * height}" r="${4 + random() * 30}" fill="${colour()}"/>`,
  );
  const sky = `<linearGradient id="sky">
    <stop stop-color="${colour()}"/><stop offset="1" stop-color="${colour()}"/></linearGradient>`;
  const svg = `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}">${sky}
    <rect width="100%" height="100%" fill="url(#sky)"/>${discs.join('')}</svg>`;
  const pixels = await sharp(Buffer.from(svg)).removeAlpha().raw().toBuffer();
  const grainy = Uint8ClampedArray.from(pixels, (level) => level + (random() - 0.5) * 16);
  return sharp(grainy, { raw: { width, height, channels: 3 } })
    .jpeg({ quality: 98 })
    .toBuffer();
}
