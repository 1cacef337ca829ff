// A Redis Cluster client that stays usable while some of the masters are down.
import { setTimeout as sleep } from 'node:timers/promises';
import { Cluster, type Redis } from 'ioredis';

export const REDIS_PROBE_TIMEOUT_MS = 3000;

/** The key belongs to a master that is down. The connections to the other masters still work. */
export class MasterDownError extends Error {}

export class TolerantCluster extends Cluster {
  /** The masters that did not respond to the last probe, as `host:port`. */
  downMasters: readonly string[] = [];

  /** Refreshes the slot assignments, which a failover changes, and checks which masters respond. */
  async probeMasters(): Promise<void> {
    await new Promise((resolve) => this.refreshSlotsCache(resolve));
    const reachable = new Set<string>();
    const ping = async (master: Redis): Promise<void> => {
      await master.ping();
      reachable.add(`${master.options.host}:${master.options.port}`);
    };
    const pings = Promise.allSettled(this.nodes('master').map(ping));
    await Promise.race([pings, sleep(REDIS_PROBE_TIMEOUT_MS, undefined, { ref: false })]);
    const masters = new Set(this.slots.flatMap((servers) => servers.slice(0, 1)));
    this.downMasters = [...masters].filter((master) => !reachable.has(master)).sort();
  }

  /**
   * Fails at once for a master that is down. ioredis would retry several times, delaying lookups on the other masters.
   */
  override sendCommand(...args: Parameters<Cluster['sendCommand']>): unknown {
    const [command] = args;
    const master = this.slots[command.getSlot() ?? -1]?.[0];
    if (!master || !this.downMasters.includes(master)) return super.sendCommand(...args);
    command.reject(new MasterDownError(`the master ${master} does not answer`));
    return command.promise;
  }
}
