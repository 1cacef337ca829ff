// Warns of a `cacheMode` that the other settings leave without effect.
import type { Settings } from '../../settings/schema.ts';
import type { ValidationIssue } from '../../settings/validation-issues.ts';

export function findIneffectiveCacheMode({
  redisServer,
  cacheMode,
  cachePath,
  signingKey,
}: Settings): ValidationIssue[] {
  const issue = (message: string): ValidationIssue[] => [{ path: ['cacheMode'], message }];
  if (redisServer || !cacheMode) return [];
  if (cacheMode === 'replicated') return issue('does nothing without redisServer, through which nodes replicate');
  if (!cachePath) return issue('does nothing without redisServer or a common cachePath');
  return signingKey ? [] : issue('needs the same signingKey on every node');
}
