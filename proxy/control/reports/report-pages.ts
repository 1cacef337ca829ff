// Serves the reports and their list on the proxy's own address. A report can show a logged-in site, so every request
// needs the token or a signed link.
import { randomBytes } from 'node:crypto';
import { formatReportTitle, type ReportSummary } from '../../../shared/api/reports.ts';
import { html, type SafeHtml } from '../../base/http/html-template.ts';
import { createReply, type Reply, type Request, urlOf } from '../../base/http/message.ts';
import { renderNoticePage } from '../../base/http/notice-page.ts';
import { matchesSecret } from '../../base/secrets.ts';
import { isFromPage } from '../api-replies.ts';
import { MAX_REPORTS, REPORTS_PATH, type ReportStore } from './report-store.ts';

const PAST_REPORTS_HINT = 'For past reports, use the dashboard, or "Past reports" in the extension.';
const PAGE_CSP = "default-src 'none'; style-src 'unsafe-inline'; frame-ancestors 'none'";
/** Without `allow-same-origin`, a report has an opaque origin, and so is cross-origin to the control API. */
const REPORT_CSP = `sandbox allow-scripts; ${PAGE_CSP}; img-src data:; script-src 'unsafe-inline'`;

const REPORT_FILES = new Map([
  ['report.html', { label: 'HTML', type: 'text/html' }],
  ['summary.md', { label: 'Markdown', type: 'text/markdown' }],
  ['report.json', { label: 'JSON', type: 'application/json' }],
  ['junit.xml', { label: 'JUnit', type: 'application/xml' }],
  ['a.har', { label: 'HAR, original', type: 'application/json' }],
  ['b.har', { label: 'HAR, optimized', type: 'application/json' }],
]);

const STYLES = html`<style>
  body { max-width: 52em; margin: 3em auto; padding: 0 1em; font: 15px/1.5 system-ui, sans-serif; overflow-wrap: anywhere;
    background: light-dark(#f7f4ee, #161412); color: light-dark(#241f19, #f2ede6) }
  a { color: light-dark(#8a5300, #ffc554) }
  ul { padding: 0; list-style: none }
  li { margin: 12px 0; padding: 14px 20px; border: 1px solid light-dark(#e6e0d5, #383430); border-radius: 12px; background: light-dark(#fff, #221f1e) }
  h2, li p { margin: 2px 0; font-size: 1em }
  small, .quiet { color: light-dark(#6a6257, #aca398) }
  small a { margin-left: .8em; white-space: nowrap }
  .good { color: light-dark(#177245, #62d396) }
  .bad { color: light-dark(#b3261a, #ff9d92) }
</style>`;

function withSecurityHeaders(reply: Reply, policy = PAGE_CSP): Reply {
  reply.headers.set('Content-Security-Policy', policy).set('Referrer-Policy', 'no-referrer');
  return reply;
}

function createNoticeReply(status: number, title: string, ...paragraphs: string[]): Reply {
  return withSecurityHeaders(createReply(status, 'text/html', renderNoticePage(title, ...paragraphs)));
}

export class ReportPages {
  readonly #store: ReportStore;
  /** This key is printed and may end up in a log, so it is valid only until the proxy stops. */
  readonly #listKey = randomBytes(16).toString('base64url');

  constructor(store: ReportStore) {
    this.#store = store;
  }

  get listLink(): string {
    return `/?key=${this.#listKey}`;
  }

  async handle(request: Request, hasToken: boolean): Promise<Reply> {
    const { origin, pathname, searchParams } = urlOf(request);
    const key = searchParams.get('key') ?? '';
    // Even with a leaked link, a web page can neither fetch nor frame a report.
    const isAllowed = (hasKey: boolean): boolean => (hasKey || hasToken) && !isFromPage(request);
    if (pathname === '/' && isAllowed(matchesSecret(key, this.#listKey))) return this.#serveList();
    if (!pathname.startsWith(REPORTS_PATH)) {
      const advice = `Set ${origin} as a browser's proxy, or run "wax open" for a Chrome that is set up already.`;
      return createNoticeReply(pathname === '/' ? 200 : 404, 'Wax is running', advice, PAST_REPORTS_HINT);
    }

    const [id = '', file = ''] = pathname.slice(REPORTS_PATH.length).split('/');
    if (!isAllowed(this.#store.isValidKey(id, key)))
      return createNoticeReply(403, 'This link does not open a report', PAST_REPORTS_HINT);
    const type = REPORT_FILES.get(file)?.type;
    const content = type && (await this.#store.read(id, file));
    if (!content) return createNoticeReply(404, 'There is no such report', `Wax keeps the latest ${MAX_REPORTS}.`);
    const reply = withSecurityHeaders(createReply(200, type, content), REPORT_CSP);
    if (type !== 'text/html' || searchParams.has('save'))
      reply.headers.set('Content-Disposition', `attachment; filename="wax-${id}-${file}"`);
    return reply;
  }

  #renderItem(report: ReportSummary): SafeHtml {
    const { id, startedAt, exitStatus, same, summary, link } = report;
    const outcome = ['The same page.', same ? 'Over budget.' : 'Differs.'][exitStatus] ?? 'Not compared.';
    const downloadLinks = [...REPORT_FILES].map(
      ([file, { label }]) => html` <a href="${this.#store.linkTo(id, file)}&amp;save">${label}</a>`,
    );
    const when = new Date(startedAt).toLocaleString('en-GB', { dateStyle: 'medium', timeStyle: 'short' });
    return html`<li><h2><a href="${link}">${formatReportTitle(report)}</a></h2>
      <p><strong class="${exitStatus === 0 ? 'good' : 'bad'}">${outcome}</strong> ${summary}</p>
      <p><small><time datetime="${startedAt}">${when}</time> · Save as:${downloadLinks}</small></p></li>`;
  }

  async #serveList(): Promise<Reply> {
    const items = (await this.#store.list()).map((summary) => this.#renderItem(summary));
    const page = html`<!doctype html>
      <html lang="en">
      <meta charset="utf-8">
      <meta name="viewport" content="width=device-width">
      <meta name="color-scheme" content="light dark">
      <title>Wax reports</title>
      ${STYLES}
      <main><h1>Wax reports</h1>
      ${items.length > 0 ? html`<ul>${items}</ul>` : html`<p>There is none yet. Open a page, click the Wax button, then "Compare this page".</p>`}
      <p class="quiet">Wax keeps the latest ${MAX_REPORTS} in ${this.#store.folder}.</p></main>`;
    return withSecurityHeaders(createReply(200, 'text/html', page.source));
  }
}
