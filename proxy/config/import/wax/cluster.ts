// Imports `<cluster>`. Aptimize WAX's nodes fetch from each other. Wax's nodes share a folder or Redis, so they need no
// list of nodes.
import type { ImportDraft } from '../draft.ts';
import { parseKeyword } from '../values.ts';
import { readAttributes, readChildren, requireAttribute } from './elements.ts';
import type { XmlElement } from './xml.ts';

export function readCluster(cluster: XmlElement, draft: ImportDraft): void {
  const { networkPath } = readAttributes(cluster, { cacheMode: String, networkPath: String }, draft);
  const mode = parseKeyword(requireAttribute(cluster, 'cacheMode'), ['Shared', 'Replicated']);
  draft.settings.set('cacheMode', mode.toLowerCase(), cluster.position);
  if (networkPath) draft.skip(networkPath.position, 'nodes replicate through redisServer');
  const node = ({ position }: XmlElement): void =>
    draft.skip(position, "each node registers itself, and Redis's own replication covers zones");
  readChildren(cluster, { node }, draft);
}
