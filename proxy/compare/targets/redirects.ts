// Tells a redirect to another address of the same page from one to another page, such as a login form.
import { isSecretName, redactText } from '../../base/http/redaction.ts';

const LANGUAGE_NAMES = new Intl.DisplayNames('en', { type: 'language', fallback: 'none' });
const LANGUAGE_TAG = /^([a-z]{2})(?:[-_][a-z\d]{2,4}){0,2}$/;
/** As subdomains, these language codes usually name an account service. */
const ACCOUNT_SUBDOMAINS = ['id', 'my'];
/** Parameters that do not select a page. */
const INCIDENTAL_PARAMETER = /^(?:utm_\w+|\w*clid|lang|language|locale|hl)$/i;
const LOGIN_WORD = /log[-_]?[io]n|sign[-_]?[io]n|expired|^(?:auth|next|redirect|return)/i;

function isLanguageTag(text = ''): boolean {
  const [, language] = LANGUAGE_TAG.exec(text) ?? [];
  return language !== undefined && LANGUAGE_NAMES.of(language) !== undefined;
}

function siteOf({ hostname }: URL): string {
  const [first = '', ...rest] = hostname.split('.');
  const isAlias = /^(?:www\d*|m)$/.test(first) || (isLanguageTag(first) && !ACCOUNT_SUBDOMAINS.includes(first));
  return isAlias && rest.length > 1 ? rest.join('.') : hostname;
}

/** The route of a single-page app that keeps it in the fragment. */
function hashRouteOf({ hash }: URL): string {
  return /^#!?(\/[^?]*)/.exec(hash)?.[1] ?? '';
}

function routeOf(url: URL): string {
  const path = url.pathname.replace(/(?:\/(?:index|default))?\.(?:html?|php|aspx?)$/i, '') + hashRouteOf(url);
  const segments = path.toLowerCase().split('/').filter(Boolean);
  return segments.slice(isLanguageTag(segments[0]) ? 1 : 0).join('/');
}

/** A site may add parameters, and may remove a token once it has set a cookie for it. */
function keepsQuery({ searchParams: asked }: URL, { searchParams: final }: URL): boolean {
  const lost = [...asked].filter(([name, value]) => !final.has(name, value));
  const added = [...final].filter(([name]) => !asked.has(name));
  return (
    lost.every(([name]) => INCIDENTAL_PARAMETER.test(name) || isSecretName(name)) &&
    !added.flat().some((text) => LOGIN_WORD.test(text))
  );
}

/** Whether only the scheme, `www`, a trailing slash, an index file or the language has changed. */
export function isSamePage(asked: URL, final: URL): boolean {
  const keepsPort = asked.port === final.port || asked.protocol !== final.protocol;
  return keepsPort && siteOf(asked) === siteOf(final) && routeOf(asked) === routeOf(final) && keepsQuery(asked, final);
}

/** Includes the query only if nothing else has changed, since that of a login page is long and holds tokens. */
export function formatDestination(asked: URL, final: URL): string {
  const withoutQuery = (url: URL): string => url.origin + url.pathname + (hashRouteOf(url) && `#${hashRouteOf(url)}`);
  return withoutQuery(asked) === withoutQuery(final) ? redactText(final.href, () => {}) : withoutQuery(final);
}
