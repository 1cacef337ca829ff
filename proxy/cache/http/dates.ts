// Parses and corrects the `Date`, `Expires` and `Age` headers.
import type { HeaderList } from '../../base/http/headers.ts';

const MONTHS = 'jan feb mar apr may jun jul aug sep oct nov dec'.split(' ');
const TIME = String.raw`(?<time>\d\d:\d\d:\d\d)`;
/** The three date formats of RFC 9110, section 5.6.7. `Date.parse` is too lenient: it reads "0" as the year 2000. */
const DATE_FORMATS = [
  String.raw`^[a-z]{3}, (?<day>\d\d) (?<month>[a-z]{3}) (?<year>\d{4}) ${TIME} GMT$`,
  String.raw`^[a-z]{6,9}, (?<day>\d\d)-(?<month>[a-z]{3})-(?<year>\d\d) ${TIME} GMT$`,
  String.raw`^[a-z]{3} (?<month>[a-z]{3}) (?<day>[ \d]\d) ${TIME} (?<year>\d{4})$`,
].map((format) => new RegExp(format, 'i'));
const FIRST_TWO_DIGIT_YEAR = 1970;
const CLOCK_TOLERANCE_MS = 3 * 60_000;

export function parseHttpDate(value = ''): number | undefined {
  const {
    day,
    month = '',
    year = '',
    time,
  } = DATE_FORMATS.map((format) => format.exec(value)).find(Boolean)?.groups ?? {};
  const monthIndex = MONTHS.indexOf(month.toLowerCase());
  if (!time || monthIndex < 0) return undefined;
  const fullYear = year.length > 2 ? Number(year) : FIRST_TWO_DIGIT_YEAR + ((Number(year) + 30) % 100);
  return Date.UTC(fullYear, monthIndex, Number(day), ...time.split(':').map(Number));
}

function formatHttpDate(time: number): string {
  return new Date(time).toUTCString();
}

/**
 * The `Age` header in milliseconds. Uses the first member of a list, and ignores a non-numeric value (RFC 9111, section
 * 5.1).
 */
export function ageMsOf(headers: HeaderList): number {
  return Number(/^\d{1,15}/.exec(headers.get('age') ?? '')?.[0] ?? 0) * 1000;
}

/** Sets `Date` if it is missing or comes from a wrong clock. Shifts `Expires` equally, to preserve the lifetime. */
export function correctDateHeader(headers: HeaderList, now: number): void {
  const date = parseHttpDate(headers.get('date'));
  // An upstream cache forwards the original `Date` together with an `Age`.
  const generatedAt = now - ageMsOf(headers);
  if (date !== undefined && date >= generatedAt - CLOCK_TOLERANCE_MS && date <= now + CLOCK_TOLERANCE_MS) return;
  const expires = parseHttpDate(headers.get('expires'));
  headers.set('Date', formatHttpDate(now));
  if (date !== undefined && expires !== undefined) headers.set('Expires', formatHttpDate(expires + now - date));
}
