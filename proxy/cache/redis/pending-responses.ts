// Lets an instant page fetch the visitor's response from any node. That response is private and includes cookies, so it
// is encrypted with a key derived from the ticket, which Redis never sees.
import { createCipheriv, createDecipheriv, createHash, randomBytes } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import {
  MemoryPendingResponses,
  type PendingResponses,
  TICKET_TTL_MS,
  type VisitorResponse,
} from '../instant/pending-responses.ts';
import { digest } from '../stores/store.ts';
import type { RedisConnection } from './connection.ts';

const MAX_WAIT_MS = 30_000;
const POLL_MS = 25;
const IV_BYTES = 12;
const TAG_BYTES = 16;
const SPENT = 'spent';

const deriveKey = (ticket: string): Buffer => createHash('sha256').update(`settlement ${ticket}`).digest();

function encrypt(response: VisitorResponse, ticket: string): Buffer {
  const iv = randomBytes(IV_BYTES);
  const cipher = createCipheriv('aes-256-gcm', deriveKey(ticket), iv);
  return Buffer.concat([iv, cipher.update(JSON.stringify(response)), cipher.final(), cipher.getAuthTag()]);
}

function decrypt(bytes: Buffer, ticket: string): VisitorResponse | undefined {
  try {
    const decipher = createDecipheriv('aes-256-gcm', deriveKey(ticket), bytes.subarray(0, IV_BYTES));
    decipher.setAuthTag(bytes.subarray(-TAG_BYTES));
    return JSON.parse(
      Buffer.concat([decipher.update(bytes.subarray(IV_BYTES, -TAG_BYTES)), decipher.final()]).toString(),
    );
  } catch {
    return undefined;
  }
}

export class RedisPendingResponses implements PendingResponses {
  readonly #connection: RedisConnection;
  readonly #local = new MemoryPendingResponses();

  constructor(connection: RedisConnection) {
    this.#connection = connection;
  }

  async issue(ticket: string, response: Promise<VisitorResponse>): Promise<void> {
    const { stateKey, responseKey } = this.#redisKeysOf(ticket);
    this.#local.issue(ticket, response);
    response
      .then((resolved) =>
        this.#connection.run((client) => client.set(responseKey, encrypt(resolved, ticket), 'PX', TICKET_TTL_MS)),
      )
      .catch(() => {});
    await this.#connection.tryRun((client) => client.set(stateKey, 'open', 'PX', TICKET_TTL_MS));
  }

  async redeem(ticket: string): Promise<VisitorResponse | undefined> {
    const { stateKey, responseKey } = this.#redisKeysOf(ticket);
    const previousState = await this.#connection.tryRun((client) =>
      client.call('SET', stateKey, SPENT, 'XX', 'KEEPTTL', 'GET'),
    );
    const localResponse = await this.#local.redeem(ticket);
    if (previousState === SPENT) return undefined;
    if (!localResponse) return previousState ? this.#pollForResponse(responseKey, ticket) : undefined;
    this.#connection.run((client) => client.del(responseKey)).catch(() => {});
    return localResponse;
  }

  #redisKeysOf(ticket: string): { stateKey: string; responseKey: string } {
    const name = digest(ticket);
    return { stateKey: this.#connection.key(`ticket:${name}`), responseKey: this.#connection.key(`answer:${name}`) };
  }

  async #pollForResponse(responseKey: string, ticket: string): Promise<VisitorResponse | undefined> {
    const deadline = performance.now() + MAX_WAIT_MS;
    while (performance.now() < deadline) {
      const bytes = await this.#connection.run((client) => client.getdelBuffer(responseKey)).catch(() => undefined);
      if (bytes !== null) return bytes && decrypt(bytes, ticket);
      await sleep(POLL_MS);
    }
    return undefined;
  }
}
