// Writes a report in every output format: JSON, HAR, JUnit XML, Markdown and HTML.
import { mkdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { errorCodeOf, errorMessageOf, Problem } from '../../base/problem.ts';
import type { Report } from '../report.ts';
import { buildReportHar } from './har.ts';
import { renderReportHtml } from './html/document.ts';
import { renderJunit } from './junit.ts';
import { renderMarkdown } from './markdown.ts';
import { redactReport } from './secrets.ts';

function formatJson(value: object): string {
  return `${JSON.stringify(value, null, 2)}\n`;
}

/** `folder` already holds the report's images. `userSecrets` are the values of the headers that the user passed. */
export async function writeOutputs(
  rawReport: Report,
  folder: string,
  userSecrets: readonly string[] = [],
): Promise<void> {
  const report = redactReport(rawReport, userSecrets);
  const write = async (name: string, content: string): Promise<void> => {
    try {
      await mkdir(folder, { recursive: true });
      await writeFile(join(folder, name), content);
    } catch (error) {
      const cause = errorCodeOf(error) ?? errorMessageOf(error);
      throw new Problem(`Wax cannot write ${join(folder, name)} (${cause}). Choose another folder with --out.`);
    }
  };
  await write('report.json', formatJson(report));
  await write('a.har', formatJson(buildReportHar(report, 'a')));
  await write('b.har', formatJson(buildReportHar(report, 'b')));
  await write('junit.xml', renderJunit(report));
  await write('summary.md', renderMarkdown(report));
  await write('report.html', await renderReportHtml(report, folder));
}
