// The settings for operating Wax: the dashboard, logs, statistics and the load balancer's status probe.
import { z } from 'zod';
import { ERROR_CODES, LOG_LEVELS } from '../../../shared/logs.ts';
import { booleanField, millisecondsField, nonEmptyString } from '../fields.ts';
import type { ValidationIssue } from '../validation-issues.ts';
import { addressRanges } from './listening.ts';

const hours = (value: number) => z.number().positive().max(87_600).default(value);
const errorCodes = z.array(z.int().min(1).max(99_999));
const amount = (value: number) => z.number().min(0).max(1_000_000).default(value);

export const operationsSettings = {
  dashboardPort: z
    .int()
    .min(0)
    .max(65_535)
    .default(0)
    .describe('The port on 127.0.0.1 at which a reverse proxy serves its dashboard. 0 picks a free port.'),
  developmentBadge: booleanField(true).describe(
    "Show a badge in each page that opens the page's record, in browsers without the extension.",
  ),
  logPath: nonEmptyString.optional().describe('The folder of the logs. By default, `logs` in the home folder.'),
  logInfoLevel: z
    .enum(LOG_LEVELS)
    .optional()
    .describe(
      'The level of the error log. By default `Info`, or `Error` in production. `Trace` also writes a trace of every page view.',
    ),
  suppressedErrorCodes: errorCodes.default([]).describe('The error codes, as numbers, that are not logged.'),
  accessLog: booleanField(true).describe('Write an access log, with a line for each request.'),
  performanceLog: booleanField(true).describe(
    "Write a performance log, with the origin's time and Wax's own time for each optimized request.",
  ),
  maxLogFileBytes: z
    .int()
    .min(4096)
    .default(16 * 1024 * 1024)
    .describe('The size in bytes at which a log is rotated. Logs are also rotated every hour.'),
  retainAccessLogDuration: hours(24).describe('How many hours the access log is kept.'),
  retainPerformanceLogDuration: hours(24).describe('How many hours the performance log is kept.'),
  retainErrorLogDuration: hours(5).describe('How many hours the error log is kept.'),
  retainDebugLogDuration: hours(5).describe('How many hours traces are kept.'),
  monitoring: booleanField(true).describe('Serve `/wax.axd/api/status` and `/wax.axd/api/metrics`.'),
  statisticsPaths: z
    .array(nonEmptyString.regex(/^\/[^\s?#]+$/, 'must be a path such as /mod_pagespeed_statistics'))
    .default(['/mod_pagespeed_statistics', '/ngx_pagespeed_statistics', '/pagespeed_admin/statistics'])
    .describe("The paths at which statistics are served in PageSpeed's format."),
  trustedClients: addressRanges
    .optional()
    .describe(
      'The IP addresses and ranges that may read status, metrics and statistics. By default, only this machine.',
    ),
  probeMaxDelay: millisecondsField
    .max(60_000)
    .default(100)
    .describe(
      'How many milliseconds the status response is delayed at full CPU use, so that a load balancer prefers other nodes.',
    ),
  probeCpuThreshold: z
    .number()
    .min(0)
    .max(100)
    .default(30)
    .describe('The CPU use, in percent, above which the status response is delayed.'),
  probeCpuFunction: z
    .number()
    .positive()
    .max(10)
    .default(2)
    .describe('The exponent with which the status delay grows above `probeCpuThreshold`.'),
  probeCpuOffset: amount(5).describe(
    'Milliseconds added to the status delay while CPU use is above `probeCpuThreshold`.',
  ),
  probeLowMemThreshold: amount(100).describe(
    'The free memory, in megabytes, below which the status response is delayed.',
  ),
  probeLowMemOffset: amount(5).describe(
    'Milliseconds added to the status delay while free memory is below `probeLowMemThreshold`. Doubled below half of that.',
  ),
};

/** The log settings that a rule can override. */
export const operationsRuleSettings = {
  suppressedErrorCodes: errorCodes.optional(),
};

type OperationsSettings = z.output<z.ZodObject<typeof operationsSettings>>;

export function findUnknownErrorCodes(
  settings: OperationsSettings & { readonly rules: readonly { readonly suppressedErrorCodes?: readonly number[] }[] },
): ValidationIssue[] {
  const knownCodes: number[] = Object.values(ERROR_CODES).map(({ code }) => code);
  // An imported file may list another product's error codes, which suppress nothing in Wax.
  const findUnknown = (codes: readonly number[] = [], ...path: ValidationIssue['path']): ValidationIssue[] =>
    codes
      .filter((code) => !knownCodes.includes(code))
      .map((code) => ({ path: [...path, 'suppressedErrorCodes'], message: `Wax has no error code ${code}` }));
  return [
    ...findUnknown(settings.suppressedErrorCodes),
    ...settings.rules.flatMap((rule, index) => findUnknown(rule.suppressedErrorCodes, 'rules', index)),
  ];
}
