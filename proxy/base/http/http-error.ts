import { createReply, type Reply } from './message.ts';
import { renderNoticePage } from './notice-page.ts';

const TITLES = {
  400: 'Wax cannot read this request',
  404: 'Wax has no such file',
  405: 'Wax does not offer this here',
  500: 'Wax failed',
  502: 'Wax could not reach the site',
  504: 'The site did not answer in time',
  508: 'This request leads back to Wax',
} as const;

/** A request that Wax cannot serve: the status code, what happened, and advice on what to do. */
export class HttpError extends Error {
  readonly status: keyof typeof TITLES;
  readonly advice: string;

  constructor(status: keyof typeof TITLES, cause: string, advice: string) {
    super(cause);
    this.status = status;
    this.advice = advice;
  }
}

/** The client gets a network error instead of a response. */
export class NoResponseError extends Error {}

/** The error page for an error. Anything other than an HttpError becomes a 500. */
export function createErrorReply(error: unknown): Reply {
  const httpError =
    error instanceof HttpError ? error : new HttpError(500, String(error), 'This is a bug in Wax. Please report it.');
  return createReply(
    httpError.status,
    'text/html',
    renderNoticePage(TITLES[httpError.status], httpError.message, httpError.advice),
  );
}
