// `wax explain`: prints the arm, rule and filters that a URL gets, and why.
import { DEFAULT_OPTIONS, OPTION_NAMES } from '../../../shared/filters/options.ts';
import { matchesHost } from '../../../shared/rules/wildcard.ts';
import { portOf, stripBrackets } from '../../base/http/addresses.ts';
import { HeaderList } from '../../base/http/headers.ts';
import { type Request, targetOf } from '../../base/http/message.ts';
import { Problem } from '../../base/problem.ts';
import { loadSecrets, Signer } from '../../base/secrets.ts';
import { parseUrlArgument } from '../../base/url-argument.ts';
import { CATALOGUE, VersionedUrls } from '../../optimize/index.ts';
import type { Experiment } from '../../plan/experiments.ts';
import type { Plan } from '../../plan/plan.ts';
import { Planner } from '../../plan/planner.ts';
import { IMAGE_EXTENSION, kindOfPath } from '../../plan/request/resource-kind.ts';
import { loadCommandEnvironment, printJson } from '../environment.ts';
import type { SettingsFlags } from '../flags/common.ts';

interface ExplainFlags extends SettingsFlags {
  readonly header?: readonly string[];
  readonly as?: string;
  readonly http1?: boolean;
}

const CHROME_USER_AGENT =
  'Mozilla/5.0 (X11; Linux x86_64) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/140.0.0.0 Safari/537.36';
const DESTINATIONS = new Map(
  Object.entries({ page: 'document', style: 'style', script: 'script', image: 'image', font: 'font', other: 'empty' }),
);

/** Builds the request that Chrome would send, with the user's headers applied on top. */
function buildRequest(url: URL, flags: ExplainFlags): Request {
  const kind = flags.as ?? kindOfPath(url.pathname) ?? (IMAGE_EXTENSION.test(url.pathname) ? 'image' : 'page');
  const destination = DESTINATIONS.get(kind);
  if (!destination) throw new Problem(`--as must be one of ${[...DESTINATIONS.keys()].join(', ')}.`);

  const headers = HeaderList.of({ Host: url.host, 'User-Agent': CHROME_USER_AGENT, 'Sec-Fetch-Dest': destination });
  for (const line of flags.header ?? []) {
    const [, name, value = ''] = /^([\w-]+):\s*(.*)$/.exec(line) ?? [];
    if (!name) throw new Problem(`"${line}" is not a header. Write one such as "Cookie: wax=on".`);
    headers.set(name, value);
  }
  const http2 = !flags.http1 && url.protocol === 'https:';
  return { method: 'GET', site: { origin: url.origin, upstream: url.origin }, target: targetOf(url), headers, http2 };
}

/**
 * A new visitor is assigned to a group at random, so describe the odds instead of presenting one outcome as certain.
 */
function describeAssignment(experiment: Experiment): string {
  const shares = experiment.groups.map(({ name, share }) => `${name} ${Number((share * 100).toFixed(2))}%`);
  return `a new visitor is drawn in ${experiment.id} (${shares.join(', ')}); the rest of this is for one group`;
}

function printPlan(plan: Plan, explanation: string): void {
  const { filters, options } = plan.rewriteOptions.filterConfig;
  const changed = OPTION_NAMES.filter((name) => options[name] !== DEFAULT_OPTIONS[name]);
  const rows = [
    ['URL', `${plan.url.href} (${plan.kind})`],
    ['Arm', `${plan.arm}; reason=${plan.reason}`],
    ['Why', explanation],
    ...(plan.reason === 'rule' ? [] : [['Rule', plan.rule ?? 'none']]),
    ['Filters', filters.join(', ') || 'none'],
    ['Options', changed.map((name) => `${name}=${options[name]}`).join(', ') || 'the defaults'],
    ...plan.notices.map((notice) => ['Notice', notice]),
  ];
  for (const [label = '', value] of rows) console.log(`${label.padEnd(9)}${value}`);
}

export async function runExplainCommand(input: string, flags: ExplainFlags): Promise<void> {
  const url = parseUrlArgument(input);
  const { home, settings } = await loadCommandEnvironment(flags);
  if (settings.sites?.some((pattern) => matchesHost(pattern, stripBrackets(url.hostname), portOf(url))) === false) {
    const explanation = `${url.host} is not in the sites setting, so a forward proxy passes it through without intercepting it`;
    return flags.json
      ? printJson({ url: url.href, arm: 'off', reason: 'rule', explanation, filters: [] })
      : console.log(`${explanation}.`);
  }

  let usedRandom = false;
  const random = (): number => {
    usedRandom = true;
    return 0;
  };
  const versions = new VersionedUrls(new Signer(loadSecrets(home), 'version'), 1);
  const planner = new Planner(settings, { catalogue: CATALOGUE, versions, random });
  const plan = planner.plan(buildRequest(url, flags));
  const explanation = usedRandom && planner.experiment ? describeAssignment(planner.experiment) : plan.explanation;
  if (!flags.json) return printPlan(plan, explanation);

  const { kind, arm, reason, rule, notices, rewriteOptions } = plan;
  printJson({ url: plan.url.href, kind, arm, reason, explanation, rule, ...rewriteOptions.filterConfig, notices });
}
