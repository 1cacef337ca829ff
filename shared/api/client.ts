// A typed client for the proxy's control API.
import { API_PATH } from './control.ts';
import type { ControlRoutes } from './routes.ts';

export interface ProxyAccess {
  readonly address: string;
  readonly token: string | null;
  readonly timeoutMs?: number;
}

/** The proxy responded with an error status, or with a body that is not JSON. */
export class ControlApiError extends Error {
  readonly status: number;

  constructor(message: string, status: number) {
    super(message);
    this.status = status;
  }
}

export async function callProxy<Route extends keyof ControlRoutes>(
  { address, token, timeoutMs = 5000 }: ProxyAccess,
  route: Route,
  { body, id = '' }: { body?: ControlRoutes[Route]['request']; id?: string | number } = {},
): Promise<ControlRoutes[Route]['response']> {
  const [method, path = ''] = route.split(' ');
  const response = await fetch(`${address}${API_PATH}${path.replace(':id', () => encodeURIComponent(id))}`, {
    method,
    headers: {
      ...(token && { Authorization: `Bearer ${token}` }),
      ...(body && { 'Content-Type': 'application/json' }),
    },
    body: body && JSON.stringify(body),
    credentials: 'omit',
    redirect: 'manual',
    signal: AbortSignal.timeout(timeoutMs),
  }).catch(() => {
    throw new Error(`Wax does not answer at ${address}.`);
  });

  const json = (await response.json().catch(() => undefined)) as { error?: string } | undefined;
  if (response.ok && json !== undefined) return json as ControlRoutes[Route]['response'];
  throw new ControlApiError(
    String(json?.error ?? `${address} answered with status ${response.status}.`),
    response.status,
  );
}
