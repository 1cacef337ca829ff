// Stylesheets on other hosts that Wax may not fetch, but knows to contain only fonts.

const GOOGLE_FONTS = 'fonts.googleapis.com';

/** The origin from which such a stylesheet loads its fonts. */
export function fontOriginOf(sheet: URL): URL | undefined {
  return sheet.host === GOOGLE_FONTS ? new URL('https://fonts.gstatic.com') : undefined;
}

/** An icon font is excluded: its sheet also has a class rule, and no fallback font can replace it. */
export function isSheetOfTextFonts(url: URL | undefined): url is URL {
  return url?.host === GOOGLE_FONTS && /^\/css2?$/.test(url.pathname) && !/icon|symbol/i.test(url.search);
}

/** Without `display=swap`, visible text would disappear between the arrival of the sheet and that of its font. */
export function withSwap(written: string): string {
  return /[?&]display=|#/.test(written) || !written.includes('?') ? written : `${written.trim()}&display=swap`;
}
