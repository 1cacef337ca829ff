// The settings that limit concurrent rewrites, and those of the controller that enforces the limits across nodes.
import { z } from 'zod';
import { binaryLogFilterProblem, findLogLimits, parseBinaryLogFilter } from '../binary-log-filter.ts';
import { nonEmptyString, timeoutField, toRefinement } from '../fields.ts';
import type { ValidationIssue } from '../validation-issues.ts';

const CONTROLLER_METHODS = ['/wax.Controller/ScheduleRewrite', '/wax.Controller/ScheduleExpensiveOperation'];

const count = (value: number) => z.int().min(1).max(10_000).default(value);

function isAddress(address: string): boolean {
  const [, port] = /^(?:[\w.-]+|\[[\da-f:.]+\]):(\d{1,5})$/i.exec(address) ?? [];
  return /^unix:\/./.test(address) || (Number(port) >= 1 && Number(port) <= 65_535);
}

export const schedulingSettings = {
  maxRewritesAtOnce: count(10).describe(
    'How many images, sprites and fonts are rewritten at once. The most requested go first.',
  ),
  maxExpensiveOperationsAtOnce: count(8).describe(
    'How many CPU-heavy operations run at once: those rewrites, and Brotli compression at its highest quality.',
  ),
  maxWaitingRewrites: count(1000).describe(
    'How many rewrites or operations may wait in each queue. When a queue is full, the original is served.',
  ),
  permitDeadlineMs: timeoutField(90_000).describe(
    'How long a rewrite or an expensive operation may hold its permit before it is revoked.',
  ),
  controllerServer: z
    .string()
    .refine(isAddress, 'must be host:port, or unix: and an absolute path')
    .optional()
    .describe('The address of `wax controller`, which then applies the four limits above to all nodes together.'),
  controllerToken: z
    .string()
    .regex(/^[!-~]{16,}$/, 'must be at least 16 ASCII characters, without spaces')
    .optional()
    .describe(
      'The token with which nodes authenticate to the controller. By default, it is derived from the secrets in the home folder.',
    ),
  controllerCertFile: nonEmptyString.optional().describe("The controller's TLS certificate."),
  controllerKeyFile: nonEmptyString.optional().describe('The private key for `controllerCertFile`.'),
  controllerCaFile: nonEmptyString
    .optional()
    .describe('If set, nodes connect to the controller over TLS, and trust this certificate.'),
  controllerBinaryLog: z
    .string()
    .superRefine(toRefinement(binaryLogFilterProblem))
    .default('')
    .describe(
      "Which of the controller's gRPC calls are written to its binary log, as a gRPC filter string such as `*`.",
    ),
};

export function findIneffectiveControllerSettings({
  controllerBinaryLog,
}: {
  readonly controllerBinaryLog: string;
}): ValidationIssue[] {
  const filter = parseBinaryLogFilter(controllerBinaryLog);
  if (!controllerBinaryLog || CONTROLLER_METHODS.some((path) => findLogLimits(filter, path))) return [];
  const names = CONTROLLER_METHODS.map((path) => path.slice(1)).join(' and ');
  return [{ path: ['controllerBinaryLog'], message: `matches neither of the calls, which are ${names}` }];
}
