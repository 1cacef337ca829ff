// The library's `compare()`, which does what `wax compare` does.
import { join } from 'node:path';
import { z } from 'zod';
import type { ComparisonProgress } from '../../shared/api/reports.ts';
import { errorMessageOf, Problem } from '../base/problem.ts';
import { parseNetwork } from '../compare/flags.ts';
import type { Report } from '../compare/report.ts';
import { createLibraryEnvironment, type EnvironmentOptions } from './environment.ts';
import { callbackSchema, validateLibraryOptions } from './options.ts';

/** Each option means the same as the `wax compare` flag of that name. */
export interface CompareOptions extends EnvironmentOptions {
  readonly a?: string;
  readonly b?: string;
  readonly runs?: number;
  readonly network?: string;
  readonly device?: 'desktop' | 'phone' | 'both';
  /** Such as `lcp=2.5s`. */
  readonly budget?: readonly string[];
  readonly baseline?: string;
  readonly tolerance?: number;
  readonly cookie?: readonly string[];
  readonly header?: readonly string[];
  readonly storageState?: string;
  readonly script?: string;
  readonly ignore?: readonly string[];
  readonly exclude?: readonly string[];
  readonly block?: readonly string[];
  readonly allow?: readonly string[];
  readonly allowRedirect?: boolean;
  readonly live?: boolean;
  /** In seconds. */
  readonly timeout?: number;
  readonly settle?: number;
  /** The folder for report.html and the other outputs. Defaults to `report` in the home folder. */
  readonly out?: string;
  readonly onProgress?: (progress: ComparisonProgress) => void;
}

const optionalString = z.string().optional();
const optionalStrings = z.array(z.string()).optional();

/** The defaults are those of the command. */
const OPTION_SCHEMAS = {
  a: z.string().default('off'),
  b: z.string().default('on'),
  runs: z.int().min(0).max(100).default(3),
  network: z.string().default('2mbps'),
  device: z.enum(['desktop', 'phone', 'both']).default('both'),
  budget: optionalStrings,
  baseline: optionalString,
  tolerance: z.number().min(0).optional(),
  cookie: optionalStrings,
  header: optionalStrings,
  storageState: optionalString,
  script: optionalString,
  ignore: optionalStrings,
  exclude: optionalStrings,
  block: optionalStrings,
  allow: optionalStrings,
  allowRedirect: z.boolean().optional(),
  live: z.boolean().optional(),
  timeout: z.number().min(1).max(3600).default(60),
  settle: z.number().min(50).max(60_000).default(500),
  out: optionalString,
  onProgress: callbackSchema,
};

function parseCompareOptions(options: CompareOptions) {
  const data = validateLibraryOptions(options, OPTION_SCHEMAS);
  try {
    return { ...data, network: parseNetwork(data.network) };
  } catch (error) {
    throw new Problem(`network: ${errorMessageOf(error)}`);
  }
}

/**
 * Does what `wax compare` does. A difference or a page that fails to load is reported in the verdict; the promise does
 * not reject for it.
 */
export async function compare(urls: string | readonly string[], options: CompareOptions = {}): Promise<Report> {
  const { onProgress: show = () => {} } = options;
  const flags = parseCompareOptions(options);
  const { runComparison } = await import('../compare/run-comparison.ts');
  const environment = await createLibraryEnvironment(options);
  const progress = {
    show,
    showStatus: (message: string) => show({ done: 0, total: 0, remainingMs: 0, message }),
    clear() {},
  };
  try {
    const out = options.out ?? join(environment.home, 'report');
    return (await runComparison([urls].flat(), { ...flags, out }, async () => environment, progress)).report;
  } finally {
    environment.cleanUp();
  }
}
