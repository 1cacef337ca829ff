import type { HeaderList } from '../../base/http/headers.ts';
import type { Reply } from '../../base/http/message.ts';
import { redactHeaders, redactUrl } from '../../base/http/redaction.ts';
import type { PageView } from '../../optimize/index.ts';
import type { Plan } from '../../plan/plan.ts';

type Keep = (view: string, text: string) => Promise<void>;

function headerLines(headers: HeaderList, side: 'request' | 'response'): string[] {
  return redactHeaders(headers, side).map(([name, value]) => `${side === 'request' ? '>' : '<'} ${name}: ${value}`);
}

/** Step-by-step logs of single page views, asked for with `waxtrace=KEY`. */
export class Traces {
  readonly #keep: Keep;

  constructor(keep: Keep) {
    this.#keep = keep;
  }

  /** Traces a view, starting at the origin's response. Returns the function that writes the file. */
  follow(view: PageView, plan: Plan, reply: Reply, startedAt: number): () => Promise<void> {
    const lines = [
      'Wax trace, format 1',
      `${plan.request.method} ${redactUrl(plan.url.href)}`,
      `arm ${plan.arm}: ${plan.explanation}`,
      `filters: ${plan.rewriteOptions.filterConfig.filters.join(', ')}`,
      ...plan.notices,
      ...headerLines(plan.request.headers, 'request'),
      ...headerLines(reply.headers, 'response'),
    ];
    const log = (step: string): void => {
      lines.push(`${(performance.now() - startedAt).toFixed(1).padStart(8)} ms  ${redactUrl(step)}`);
    };
    log(`the origin answered ${reply.status}`);
    view.onStep = log;

    return () => {
      log('the page ended');
      view.onStep = undefined;
      return this.#keep(view.id, `${lines.join('\n')}\n`);
    };
  }
}
