// How `defer_javascript` marks deferred scripts and handlers for its runner in the page.

/** Types that no browser runs. */
export const DEFERRED_SCRIPT = 'text/wax-script';
export const DEFERRED_MODULE = 'text/wax-module';
/** Holds an `onload` attribute, whose code may call what a deferred script defines. */
export const DEFERRED_ONLOAD = 'data-wax-onload';
