// Remembers the URLs for which a page has an integrity value. The node that serves one may not be the node that saw the
// page.
import type { Engine } from '../engine.ts';

const keyOf = (url: URL): string => `pin 1 ${url.href}`;

export function pinOriginalBytes(url: URL, { versions, stores, singleFlight: work }: Engine): void {
  const store = async (): Promise<void> => {
    if (!(await stores.shared.get(keyOf(url))))
      await stores.shared.set(keyOf(url), { meta: null, body: Buffer.alloc(0) });
  };
  versions.pin(url);
  work.track(store());
}

/** Loads a pin that another node stored, or that was stored before a restart. */
export async function loadPin(url: URL, { versions, stores }: Engine): Promise<void> {
  if (!versions.isPinned(url) && (await stores.shared.get(keyOf(url)))) versions.pin(url);
}
