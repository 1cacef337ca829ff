// Host names that Wax serves itself, so that the extension can test whether the browser trusts Wax's certificates.
import { LOOPBACK_TRUST_CHECK_HOST, TRUST_CHECK_HOST } from '../../../shared/api/control.ts';
import { createReply, type Reply, type Request } from '../../base/http/message.ts';

const HOSTS = [TRUST_CHECK_HOST, LOOPBACK_TRUST_CHECK_HOST];
const ORIGINS = HOSTS.map((host) => `https://${host}`);

export function isTrustCheckHost(host: string): boolean {
  return HOSTS.includes(host);
}

export function trustCheckReply({ site }: Request): Promise<Reply> | undefined {
  return ORIGINS.includes(site.upstream) ? Promise.resolve(createReply(204, 'text/plain', '')) : undefined;
}
