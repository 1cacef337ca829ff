// The schema of report.json. Within one version, fields may be added but never changed.
// Times are in milliseconds, sizes in bytes, and paths are relative to the output folder, with forward slashes.
import { z } from 'zod';
import type { ViewRecord } from '../../shared/api/control.ts';

export const REPORT_VERSION = 1;

/**
 * `a` is the reference, by default the off arm. Every difference is `b` minus `a`, so a negative one is an improvement.
 */
export const SIDES = ['a', 'b'] as const;
export const DEVICE_NAMES = ['desktop', 'phone'] as const;
/** A first view starts with an empty profile. A repeat view reuses the caches and cookies of the first view. */
export const VIEW_NAMES = ['first', 'repeat'] as const;
export const RESOURCE_KINDS = ['page', 'style', 'script', 'image', 'font', 'other'] as const;

/** Lower is better for every metric. Bytes are those transferred over the network, headers included. */
export const METRICS = {
  ttfb: { label: 'Time to first byte', unit: 'ms' },
  fcp: { label: 'First contentful paint', unit: 'ms' },
  lcp: { label: 'Largest contentful paint', unit: 'ms' },
  speedIndex: { label: 'Speed Index', unit: 'ms' },
  load: { label: 'Load', unit: 'ms' },
  tbt: { label: 'Total blocking time', unit: 'ms' },
  cls: { label: 'Cumulative layout shift', unit: 'score' },
  requests: { label: 'Requests', unit: 'count' },
  bytes: { label: 'Bytes', unit: 'bytes' },
  pageBytes: { label: 'HTML bytes', unit: 'bytes' },
  styleBytes: { label: 'CSS bytes', unit: 'bytes' },
  scriptBytes: { label: 'JavaScript bytes', unit: 'bytes' },
  imageBytes: { label: 'Image bytes', unit: 'bytes' },
  fontBytes: { label: 'Font bytes', unit: 'bytes' },
  otherBytes: { label: 'Other bytes', unit: 'bytes' },
} as const;

export type MetricName = keyof typeof METRICS;
export const METRIC_NAMES = Object.keys(METRICS) as [MetricName, ...MetricName[]];

const DIFFERENCE_KINDS = [
  'status',
  'element',
  'text',
  'layout',
  'pixels',
  'console',
  'exception',
  'request',
  'csp',
  'journey',
] as const;

const perSide = <Item extends z.ZodType>(item: Item) => z.object({ a: item, b: item });
const metricName = z.enum(METRIC_NAMES);
const device = z.enum(DEVICE_NAMES);
const viewName = z.enum(VIEW_NAMES);
const resourceKind = z.enum(RESOURCE_KINDS);
/** For a size or a count, `faster` means lower. */
const speedVerdict = z.enum(['faster', 'slower', 'inconclusive']);

/** In CSS pixels from the page's top left corner, which are also the pixels of its screenshots. */
const box = z.object({ x: z.number(), y: z.number(), width: z.number(), height: z.number() });
const imageFile = z.object({ path: z.string(), width: z.int(), height: z.int() });

const variant = z.object({
  /** As the user wrote it: `off`, `on`, `core,-inline_css`, or a file name. */
  label: z.string(),
  arm: z.enum(['on', 'off']),
  /** The filters that run unless a rule overrides them. Empty in the off arm. */
  filters: z.array(z.string()),
  options: z.record(z.string(), z.number()),
});

const conditions = z.object({
  /** `label` is a preset's label or describes the three numbers. `link` is null without throttling. */
  network: z.object({
    label: z.string(),
    link: z.object({ downKbps: z.number(), upKbps: z.number(), latencyMs: z.number() }).nullable(),
  }),
  /** Timed runs of each variant, for each page and device. 0 means that only differences were checked. */
  runs: z.int(),
  /** The confidence level of every interval, such as 0.95. */
  confidence: z.number(),
  /** False under `--live`. */
  replay: z.boolean(),
  devices: z.array(z.object({ name: device, width: z.int(), height: z.int(), scale: z.number() })),
  browser: z.string(),
  machine: z.object({ platform: z.string(), cores: z.int(), load: z.number() }),
  /** The host patterns of `--block` and `--allow`. `allowed` is null if there was no allow list. */
  blocked: z.array(z.string()),
  allowed: z.array(z.string()).nullable(),
});

const metric = z.object({
  name: metricName,
  /** In run order. The nth samples of `a` and `b` were taken back to back, and form a pair. */
  samples: perSide(z.array(z.number())),
  median: perSide(z.number()),
  /** The mean of the paired differences. It need not equal the difference of the medians. */
  difference: z.number(),
  /** The confidence interval of `difference`. Null with fewer than two pairs. */
  interval: z.object({ low: z.number(), high: z.number() }).nullable(),
  verdict: speedVerdict,
  /** For an inconclusive verdict: how many runs would settle it, if the difference and its variance stayed the same. */
  runsNeeded: z.int().optional(),
});

const header = z.object({ name: z.string(), value: z.string() });

/** One request as the browser saw it. Each redirect hop is a separate request. */
const request = z.object({
  url: z.string(),
  method: z.string(),
  kind: resourceKind,
  /** 0 if no response arrived. */
  status: z.int(),
  statusText: z.string(),
  /** Such as `h2` or `http/1.1`. */
  protocol: z.string(),
  mimeType: z.string(),
  requestHeaders: z.array(header),
  responseHeaders: z.array(header),
  /** When the request started, its response headers arrived, and it ended; all since the start of the navigation. */
  startMs: z.number(),
  responseMs: z.number(),
  endMs: z.number(),
  /** The phases of a HAR entry, in order from `startMs`. -1 means "does not apply"; `connect` includes `ssl`. */
  timings: z.object({
    blocked: z.number(),
    dns: z.number(),
    connect: z.number(),
    ssl: z.number(),
    send: z.number(),
    wait: z.number(),
    receive: z.number(),
  }),
  /** The bytes transferred, headers included, and the size of the decoded body. */
  transferBytes: z.number(),
  contentBytes: z.number(),
  /** Served from the browser's cache or by a service worker. */
  fromCache: z.boolean(),
  /** Chrome's error, such as `net::ERR_CONNECTION_RESET`. */
  failure: z.string().optional(),
});

/** The run whose LCP is nearest the median. */
const typicalRun = z.object({
  /** ISO 8601. */
  startedAt: z.string(),
  metrics: z.partialRecord(metricName, z.number()),
  domContentLoadedMs: z.number().optional(),
  /** The element of the largest contentful paint, and its painted area in square CSS pixels. */
  lcpElement: z.object({ selector: z.string(), size: z.number() }).optional(),
  requests: z.array(request),
  /**
   * A small JPEG for each visible change, in order. The screen is blank before the first. `progress` is from 0 to 1.
   */
  filmstrip: z.array(imageFile.extend({ timeMs: z.number(), progress: z.number() })),
});

/** A metric is omitted if any run lacked it; a blank page has no LCP, for example. */
const timedView = z.object({ metrics: z.array(metric), typical: perSide(typicalRun) });

const difference = z.object({
  kind: z.enum(DIFFERENCE_KINDS),
  /** One sentence of plain text. It can quote the page, so it must never be treated as markup. */
  message: z.string(),
  selector: z.string().optional(),
  url: z.string().optional(),
  box: box.optional(),
  /** The value in each variant, if it can be expressed as text. */
  a: z.string().optional(),
  b: z.string().optional(),
  /** The journey step after which the difference was seen. Unset for the page as first loaded. */
  step: z.string().optional(),
});

/**
 * An area left out of the comparison: `unstable` differs between loads of one variant, `ignored` matches `--ignore`.
 */
const mask = z.object({
  reason: z.enum(['unstable', 'ignored']),
  description: z.string(),
  selector: z.string().optional(),
  box: box.optional(),
});

/** Full-page PNGs. The difference image is `a`, faded, with differences in red and masks in blue. */
const screenshots = z.object({ a: imageFile, b: imageFile, difference: imageFile });

const step = z.object({
  name: z.string(),
  /** A step is skipped when an earlier one failed. */
  outcome: perSide(z.object({ status: z.enum(['passed', 'failed', 'skipped']), error: z.string().optional() })),
  screenshots: screenshots.optional(),
});

/**
 * What one filter saved in variant `b`. If several filters changed a resource, its saving counts as `sharedBytes` for
 * each.
 */
const saving = z.object({
  filter: z.string(),
  summary: z.string(),
  /** Bytes saved in resources that only this filter made smaller. */
  bytes: z.number(),
  sharedBytes: z.number(),
  requests: z.int(),
  urls: z.array(z.string()),
});

const viewRecord = z.custom<ViewRecord>((value) => typeof value === 'object' && value !== null && 'resources' in value);

/** One URL on one device. */
const page = z.object({
  url: z.string(),
  device,
  title: z.string(),
  /** Why this page could not be compared. The other fields are then empty. */
  error: z.string().optional(),
  same: z.boolean(),
  /** The verdict on the first view's LCP. */
  speed: speedVerdict,
  /** Absent when there were no timed runs. */
  first: timedView.optional(),
  repeat: timedView.optional(),
  differences: z.array(difference),
  /** The arguments with which `wax blame` looks for the cause. Set by `wax compare` for a page that differs. */
  blameArguments: z.array(z.string()).optional(),
  masks: z.array(mask),
  screenshots: screenshots.optional(),
  steps: z.array(step),
  /** What Wax optimized and skipped, in each variant. */
  records: perSide(viewRecord.optional()),
  savings: z.array(saving),
  /** Caveats that affect how to read the results, such as that the network never became idle. */
  warnings: z.array(z.string()),
});

const check = z.object({ url: z.string(), device, view: viewName, metric: metricName, passed: z.boolean() });

/** A limit on the median of `b`. `actual` is null if the metric was not measured, which fails the budget. */
const budget = check.extend({
  /** As the user wrote it, such as `lcp<=2500`. */
  rule: z.string(),
  limit: z.number(),
  actual: z.number().nullable(),
});

/** Compares `b` with `b` in an earlier report. It fails if the whole confidence interval lies above `tolerance`. */
const baselineCheck = check.extend({
  before: z.number(),
  now: z.number(),
  interval: z.object({ low: z.number(), high: z.number() }).nullable(),
  tolerance: z.number(),
});

const verdict = z.object({
  /**
   * 0: no difference and within budget; 1: a difference, over budget or worse than the baseline; 2: a page could not be
   * compared.
   */
  exitStatus: z.union([z.literal(0), z.literal(1), z.literal(2)]),
  same: z.boolean(),
  /** The verdict on the first view's LCP over all pages. `mixed` means that some are faster and some slower. */
  speed: z.enum(['faster', 'slower', 'mixed', 'inconclusive']),
  /** Covers both the budgets and the baseline. */
  withinBudget: z.boolean(),
  /** A sentence or two, for the top of a report or a ticket. */
  summary: z.string(),
});

export const reportSchema = z.object({
  version: z.literal(REPORT_VERSION),
  waxVersion: z.string(),
  /** ISO 8601. */
  startedAt: z.string(),
  durationMs: z.number(),
  verdict,
  variants: perSide(variant),
  conditions,
  pages: z.array(page),
  budgets: z.array(budget),
  baseline: z.object({ file: z.string(), startedAt: z.string(), checks: z.array(baselineCheck) }).optional(),
  /** Warnings about the comparison as a whole, such as settings that were ignored. */
  warnings: z.array(z.string()),
});

export type Side = (typeof SIDES)[number];
export type PerSide<Item> = Record<Side, Item>;
export type DeviceName = (typeof DEVICE_NAMES)[number];
export type ViewName = (typeof VIEW_NAMES)[number];
export type SpeedVerdict = z.infer<typeof speedVerdict>;
export type Box = z.infer<typeof box>;
export type ImageFile = z.infer<typeof imageFile>;
export type VariantInfo = z.infer<typeof variant>;
export type ReportConditions = z.infer<typeof conditions>;
export type MetricComparison = z.infer<typeof metric>;
export type RequestEntry = z.infer<typeof request>;
export type TypicalRun = z.infer<typeof typicalRun>;
export type TimedView = z.infer<typeof timedView>;
export type Difference = z.infer<typeof difference>;
export type Mask = z.infer<typeof mask>;
export type Screenshots = z.infer<typeof screenshots>;
export type JourneyStepResult = z.infer<typeof step>;
export type FilterSaving = z.infer<typeof saving>;
export type PageResult = z.infer<typeof page>;
export type BudgetResult = z.infer<typeof budget>;
export type BaselineCheck = z.infer<typeof baselineCheck>;
export type ReportVerdict = z.infer<typeof verdict>;
export type Report = z.infer<typeof reportSchema>;
