/**
 * Escapes text for element content or a quoted attribute. The result is ASCII, so it is valid in any page's encoding.
 */
export function escapeHtml(text: string): string {
  return text.replace(/[&<>"']|[^\n -~]/gu, (character) =>
    character === '&' ? '&amp;' : `&#${character.codePointAt(0)};`,
  );
}

/** Renders a minimal HTML page for an error or a notice from Wax. All arguments are plain text, and are escaped. */
export function renderNoticePage(title: string, ...paragraphs: string[]): string {
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width">
<meta name="color-scheme" content="light dark">
<title>${escapeHtml(title)}</title>
<body style="font: 17px/1.5 system-ui, sans-serif; max-width: 40em; margin: 15vh auto; padding: 0 1em; overflow-wrap: anywhere">
<h1 style="font-size: 1.5em">${escapeHtml(title)}</h1>
${paragraphs.map((paragraph) => `<p>${escapeHtml(paragraph)}</p>`).join('\n')}
`;
}
