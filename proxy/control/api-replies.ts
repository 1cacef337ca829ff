// The replies and errors of Wax's own routes.
import { createReply, type Reply, type Request } from '../base/http/message.ts';

export class ApiError extends Error {
  readonly status: number;

  constructor(status: number, message: string) {
    super(message);
    this.status = status;
  }
}

export function jsonReply(value: unknown, status = 200): Reply {
  return createReply(status, 'application/json', JSON.stringify(value));
}

/** Whether a web page made the request, as opposed to a program or a person using the address bar. */
export function isFromPage({ headers }: Request): boolean {
  return headers.has('origin') || (headers.get('sec-fetch-dest') ?? 'document') !== 'document';
}
