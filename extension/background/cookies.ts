// Recognizes, sets and removes Wax's own cookies on a site.
import browser, { type Cookies } from 'webextension-polyfill';
import {
  type Arm,
  EXPERIMENT_COOKIE,
  isArm,
  PINNED_COOKIE,
  SPLIT_COOKIE,
  VISITOR_COOKIE,
  WAX_PARAMETER_NAME,
} from '../../shared/arm.ts';
import { isOptionName } from '../../shared/filters/request-options.ts';

type CookieFilter = (cookie: Cookies.Cookie) => boolean;

const ASSIGNMENT_COOKIES = [SPLIT_COOKIE, EXPERIMENT_COOKIE, VISITOR_COOKIE, PINNED_COOKIE];

export const isAssignmentCookie: CookieFilter = ({ name }) => ASSIGNMENT_COOKIES.includes(name);

/**
 * The cookies that `?wax=on` and sticky options set. A `wax` cookie with another value than on or off belongs to the
 * site.
 */
export const isShareLinkCookie: CookieFilter = (cookie) =>
  cookie.name === WAX_PARAMETER_NAME ? isArm(cookie.value) : isOptionName(cookie.name) && !isAssignmentCookie(cookie);

export const isWaxCookie: CookieFilter = (cookie) => isAssignmentCookie(cookie) || isShareLinkCookie(cookie);

// An https URL matches all of a host's cookies, Secure or not.
function cookieUrl(host: string): string {
  return `https://${host}/`;
}

export async function removeCookies(host: string, filter: CookieFilter): Promise<void> {
  const url = cookieUrl(host);
  const cookies = await browser.cookies.getAll({ url });
  await Promise.all(cookies.filter(filter).map(({ name }) => browser.cookies.remove({ url, name })));
}

export async function setArmCookie(host: string, arm: Arm): Promise<void> {
  await browser.cookies.set({ url: cookieUrl(host), name: WAX_PARAMETER_NAME, value: arm, path: '/', sameSite: 'lax' });
}
