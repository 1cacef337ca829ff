// Writes the generated parts of the manual, and reads its headings and links.
import { readFileSync } from 'node:fs';

export const code = (text) => `\`${text}\``;

export const table = (heading, rows) =>
  [heading, heading.map(() => '---'), ...rows].map((row) => `| ${row.join(' | ')} |`).join('\n');

/** The page with `generated` between its two markers. */
export function withGenerated(page, generated) {
  return readFileSync(page, 'utf8').replace(
    /(?<=<!-- generated -->\n)[\s\S]*(?=<!-- end -->)/,
    () => `\n${generated}\n\n`,
  );
}

const withoutCodeBlocks = (markdown) => markdown.replace(/^```.*?^```/gms, '');

/** The anchors that GitHub gives the headings. A repeated heading gets a number. */
export function anchorsOf(markdown) {
  const slugs = [...withoutCodeBlocks(markdown).matchAll(/^#+ (.+)$/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\p{N}_ -]/gu, '')
      .replaceAll(' ', '-'),
  );
  return slugs.map((slug, index) => {
    const earlier = slugs.slice(0, index).filter((other) => other === slug).length;
    return earlier === 0 ? slug : `${slug}-${earlier}`;
  });
}

/** The targets of links and images, except absolute URLs. */
export function relativeLinksOf(markdown) {
  const prose = withoutCodeBlocks(markdown).replace(/`.*?`/g, '');
  return [...prose.matchAll(/(?:\]\(|src=")([^)":]+)[)"]/g)].map(([, target]) => target);
}
