import type { ProxyStatus } from '../../shared/api/control.ts';
import type { CertificateAuthority } from '../listen/certificates/certificate-authority.ts';
import { buildTrustInstructions } from '../listen/certificates/trust-instructions.ts';
import type { Planner } from '../plan/planner.ts';
import type { Settings } from '../settings/schema.ts';
import { HELLO_RESPONSE } from './api.ts';

/**
 * The part of the proxy's status that follows from the settings. Chrome uses HTTP/2 to Wax, so the `http2` settings
 * apply.
 */
export function buildProxyStatus(
  settings: Settings,
  { filterConfigs, experiment }: Planner,
  authority: CertificateAuthority,
): Omit<ProxyStatus, 'instance' | 'link' | 'pending'> {
  const instructions = buildTrustInstructions(authority).find(({ platform }) => platform === process.platform);
  return {
    ...HELLO_RESPONSE,
    ...filterConfigs.resolve(true),
    stealthMode: settings.stealthMode,
    level: settings.http2?.level ?? settings.level,
    lockedFilters: filterConfigs.lockedFilters(true),
    sites: settings.sites ?? null,
    test: experiment ? { ...experiment, groups: experiment.groups.map(({ name, share }) => ({ name, share })) } : null,
    tokens: {
      sticky: settings.allowOptionsToBeSetByCookies ? settings.stickyQueryParameters : undefined,
      override: settings.requestOptionOverride,
    },
    ca: {
      path: authority.path,
      fingerprint: authority.certificate.fingerprint256,
      trust: instructions?.trust ?? ['wax ca'],
    },
  };
}
