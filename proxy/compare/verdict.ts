// Computes a report's overall verdict: the exit status and the summary sentences.
import { pluralize } from '../../shared/format.ts';
import { countUrls, findMetric } from './output/format.ts';
import type { PageResult, Report, ReportVerdict } from './report.ts';

type VerdictInput = Pick<Report, 'pages' | 'budgets' | 'baseline' | 'variants'>;

function overallSpeedOf(pages: readonly PageResult[]): ReportVerdict['speed'] {
  const [isFaster, isSlower] = ['faster', 'slower'].map((verdict) => pages.some(({ speed }) => speed === verdict));
  if (isFaster) return isSlower ? 'mixed' : 'faster';
  return isSlower ? 'slower' : 'inconclusive';
}

function summarizeDifferences(pages: readonly PageResult[], { a, b }: Report['variants']): string {
  const differing = pages.filter(({ same }) => !same);
  const between = `between "${a.label}" and "${b.label}"`;
  if (differing.length === 0)
    return `No difference was found ${between}${countUrls(pages) > 1 ? ` on ${countUrls(pages)} pages` : ''}.`;
  const whichPages = countUrls(pages) > 1 ? `${countUrls(differing)} of ${countUrls(pages)} pages` : 'The page';
  return `${whichPages} ${countUrls(differing) === 1 ? 'differs' : 'differ'} ${between}: ${differing[0]?.differences[0]?.message}`;
}

function summarizeSpeed(pages: readonly PageResult[]): string {
  const timed = pages.flatMap(({ device, speed, first }) => {
    const lcp = first?.metrics.find(({ name }) => name === 'lcp');
    return lcp ? [{ device, speed, ...lcp.median }] : [];
  });
  if (timed.length === 0) return '';
  if (countUrls(pages) > 1) {
    const [faster, slower, inconclusive] = ['faster', 'slower', 'inconclusive'].map(
      (verdict) => `${verdict} in ${timed.filter(({ speed }) => speed === verdict).length}`,
    );
    return `LCP is ${faster}, ${slower} and ${inconclusive} of ${pluralize(timed.length, 'comparison')}.`;
  }
  const seconds = (ms: number): string => `${(ms / 1000).toFixed(2)} s`;
  const parts = timed.map(({ device, speed, a, b }) => `${speed} on ${device} (${seconds(a)} to ${seconds(b)})`);
  return `LCP is ${parts.join(' and ')}.`;
}

/** "Inconclusive" alone reads as "no gain". */
function explainInconclusive(pages: readonly PageResult[]): string {
  const open = pages
    .flatMap(({ first }) => findMetric(first, 'lcp') ?? [])
    .filter(({ verdict, interval }) => verdict === 'inconclusive' && interval);
  if (open.length === 0) return '';
  const needed = open.flatMap(({ runsNeeded }) => runsNeeded ?? []);
  if (needed.length === 0)
    return 'Where it is inconclusive, the difference so far is too small for more runs to settle.';
  const which = needed.length < open.length ? `${needed.length} of the ${open.length}` : 'it';
  return `Inconclusive does not mean unchanged: about ${Math.max(...needed)} runs (--runs) would settle ${which}.`;
}

export function computeReportVerdict({ pages, budgets, baseline, variants }: VerdictInput): ReportVerdict {
  const compared = pages.filter(({ error }) => !error);
  const failure = pages.find(({ error }) => error)?.error;
  const same = pages.every((page) => page.same);
  const exceeded = budgets.filter(({ passed }) => !passed).length;
  const regressed = baseline?.checks.filter(({ passed }) => !passed).length ?? 0;
  const withinBudget = exceeded + regressed === 0;
  const sentences = [
    failure,
    compared.length > 0 && summarizeDifferences(compared, variants),
    summarizeSpeed(compared),
    explainInconclusive(compared),
    exceeded > 0 && `Over budget in ${pluralize(exceeded, 'check')}.`,
    regressed > 0 && `Behind the baseline in ${pluralize(regressed, 'metric')}.`,
  ];
  const outcome = same && withinBudget ? 0 : 1;
  const summary = sentences.filter(Boolean).join(' ');
  return { exitStatus: failure ? 2 : outcome, same, speed: overallSpeedOf(compared), withinBudget, summary };
}
