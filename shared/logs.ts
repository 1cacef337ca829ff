// The names of the logs, the log levels, and the codes of the error log.

export const LOG_NAMES = ['access', 'error', 'performance', 'trace'] as const;
export type LogName = (typeof LOG_NAMES)[number];

/** From the least verbose to the most. */
export const LOG_LEVELS = ['Error', 'Warning', 'Info', 'Trace'] as const;
export type LogLevel = (typeof LOG_LEVELS)[number];

/** A code's meaning must never change: users put codes in alerts and in `suppressedErrorCodes`. */
export const ERROR_CODES = {
  originUnreachable: { code: 1001, level: 'Error', meaning: 'An origin could not be reached, or was not trusted.' },
  originTimeout: { code: 1002, level: 'Error', meaning: 'An origin did not answer in time.' },
  loop: { code: 1003, level: 'Error', meaning: 'A request led back to Wax.' },
  bodyCutOff: { code: 1004, level: 'Error', meaning: 'A response broke off before its end.' },
  originError: { code: 1005, level: 'Warning', meaning: 'An origin answered with a status of 500 or more.' },
  requestRefused: { code: 1006, level: 'Warning', meaning: 'Wax refused a request.' },
  cacheFailed: { code: 2007, level: 'Error', meaning: 'A cache store cannot be used.' },
  redisFailed: { code: 2101, level: 'Error', meaning: 'Redis cannot be used, or refused a command.' },
  redisBack: { code: 2102, level: 'Warning', meaning: 'Redis is in use again.' },
  settingsBroken: { code: 3001, level: 'Error', meaning: 'The changed settings file cannot be used.' },
  restartNeeded: { code: 3002, level: 'Warning', meaning: 'A changed setting needs a restart.' },
  settingIdle: { code: 3003, level: 'Warning', meaning: 'A reloaded setting has no effect.' },
  settingsReloaded: { code: 3004, level: 'Info', meaning: 'The settings were reloaded.' },
  started: { code: 3005, level: 'Info', meaning: 'Wax started.' },
  optionIgnored: { code: 4001, level: 'Info', meaning: "A request's option was ignored." },
  filterFailed: { code: 4002, level: 'Warning', meaning: 'A filter failed, so the original was served.' },
  hindered: { code: 4003, level: 'Warning', meaning: 'Something else could not be done for a request.' },
  fault: { code: 5001, level: 'Error', meaning: "A fault in Wax, or in a rule's function." },
  notWritten: { code: 5002, level: 'Error', meaning: 'A log, a trace or a measurement could not be written.' },
  workerEnded: { code: 5003, level: 'Error', meaning: 'A worker process ended, and another is started.' },
  controllerLost: { code: 6001, level: 'Error', meaning: 'The controller cannot be used, so this node does without.' },
  controllerBack: { code: 6002, level: 'Info', meaning: 'The controller is in use again.' },
} as const satisfies Record<string, { code: number; level: LogLevel; meaning: string }>;

export type LogEventName = keyof typeof ERROR_CODES;

export function isAtLeast(level: LogLevel, threshold: LogLevel): boolean {
  return LOG_LEVELS.indexOf(level) <= LOG_LEVELS.indexOf(threshold);
}
