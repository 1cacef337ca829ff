// Real-user measurement (RUM): serves the measuring script and receives its beacons. Both URLs are on the site's own
// origin, so that a Content Security Policy allows them.

import type { RunningTest } from '../../shared/api/control.ts';
import { VITAL_NAMES, type Vitals } from '../../shared/vitals.ts';
import type { SingleFlight } from '../base/concurrency.ts';
import { createReply, type Reply } from '../base/http/message.ts';
import { createLruMap } from '../base/lru-map.ts';
import { readPageScript } from '../base/page-scripts.ts';
import { errorMessageOf } from '../base/problem.ts';
import type { Signer } from '../base/secrets.ts';
import { digest } from '../cache/stores/store.ts';
import type { PageContext } from '../optimize/index.ts';
import type { Plan } from '../plan/plan.ts';

import type { Sample, SampleStore } from './samples.ts';

const SCRIPT_PATH = '/wax.axd/rum.js';
const BEACON_PATH = '/wax.axd/beacon';
const REPORT_WITHIN_MS = 24 * 60 * 60 * 1000;
const MAX_REPORTS_FOR_A_VIEW = 20;
const MAX_WAITING_REPORTS = 1000;
const MAX_MILLISECONDS = 600_000;
const MAX_LAYOUT_SHIFT = 100;

/** The fields of a sample that the client must not choose. Signed, and embedded in the page. */
export type RumToken = Omit<Sample, 'vitals'>;

export interface RumBeaconDeps {
  readonly signer: Signer<RumToken>;
  readonly samples: SampleStore;
  readonly test: RunningTest | undefined;
  readonly singleFlight: SingleFlight;
  readonly now: () => number;
  readonly warn: (message: string) => void;
}

function parseVitals(query: URLSearchParams): Vitals | undefined {
  const reported = VITAL_NAMES.filter((name) => query.has(name)).map((name) => [name, query.get(name) ?? ''] as const);
  const isValid = ([name, text]: (typeof reported)[number]): boolean =>
    /^\d{1,6}(?:\.\d{1,6})?$/.test(text) && Number(text) <= (name === 'cls' ? MAX_LAYOUT_SHIFT : MAX_MILLISECONDS);
  return reported.length > 0 && reported.every(isValid)
    ? Object.fromEntries(reported.map(([name, text]) => [name, Number(text)]))
    : undefined;
}

export class RumBeacons {
  readonly #deps: RumBeaconDeps;
  readonly #reports = createLruMap<number>();
  #script?: { body: Buffer; hash: string };

  constructor(deps: RumBeaconDeps) {
    this.#deps = deps;
  }

  forView(view: string, { arm, enrolment, visitorId }: Plan): PageContext['beacon'] {
    const { signer, test, now } = this.#deps;
    const assignment = enrolment ?? { test: '', group: arm, pinned: false };
    const share = test?.groups.find(({ name }) => name === assignment.group)?.share;
    const token = signer.sign({ view, time: now(), ...assignment, share, visitor: visitorId ?? view });
    return { src: `${SCRIPT_PATH}?v=${this.#loadScript().hash}`, token };
  }

  /**
   * In stealth mode these paths belong to the site, unless the request proves that it comes from an instrumented page.
   */
  handles({ url, visibility }: Plan): boolean {
    if (url.pathname.endsWith(SCRIPT_PATH))
      return visibility === 'open' || url.searchParams.get('v') === this.#loadScript().hash;
    return url.pathname.endsWith(BEACON_PATH) && (visibility === 'open' || this.#readToken(url) !== undefined);
  }

  respond({ url }: Plan): Reply {
    if (url.pathname.endsWith(BEACON_PATH)) return this.#receive(url);
    const reply = createReply(200, 'text/javascript', this.#loadScript().body);
    reply.headers.set('Cache-Control', 'public, max-age=31536000');
    return reply;
  }

  #receive(url: URL): Reply {
    const { samples, singleFlight, now, warn } = this.#deps;
    const token = this.#readToken(url);
    const vitals = parseVitals(url.searchParams);
    if (!token || now() - token.time > REPORT_WITHIN_MS)
      return createReply(400, 'text/plain', 'This is no recent page view of this Wax.\n');
    if (!vitals) return createReply(400, 'text/plain', 'The measurements are missing or out of range.\n');

    // A beacon over the limit is dropped silently: an error status would show in the visitor's console.
    const count = (this.#reports.get(token.view) ?? 0) + 1;
    this.#reports.set(token.view, count);
    if (count <= MAX_REPORTS_FOR_A_VIEW && samples.waiting < MAX_WAITING_REPORTS) {
      singleFlight.track(
        samples
          .add({ ...token, vitals })
          .catch((error) => warn(`A measurement was not stored: ${errorMessageOf(error)}`)),
      );
    }
    return createReply(204, 'text/plain', '');
  }

  #readToken(url: URL): RumToken | undefined {
    return this.#deps.signer.verify(url.searchParams.get('view') ?? '');
  }

  #loadScript(): { body: Buffer; hash: string } {
    if (!this.#script) {
      const body = Buffer.from(readPageScript('measure/browser/rum'));
      this.#script = { body, hash: digest(body).slice(0, 12) };
    }
    return this.#script;
  }
}
