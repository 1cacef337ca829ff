// Scripts that compare the DOM with their own copy of the page: hydration, and service workers that cache by URL.

import type { CodeFinding } from '../../exposures.ts';
import { HYDRATION, SERVICE_WORKER } from '../../page-findings.ts';
import type { ScriptIndex } from '../script-index.ts';
import { propertyName } from '../syntax.ts';

/** Property names survive minifying, and frameworks all use this word in theirs: `hydrateRoot`, `isHydrating`. */
const HYDRATION_NAME = /(?:^|[^a-z]|[dD]e|[rR]e)hydrat|Hydrat|HYDRAT/;
/** The globals in which server renderers hand their state to the client, whose bundle may be on another host. */
const SERVER_STATE =
  /^(?:__(?:remix|reactRouter)Context|__NEXT_DATA__|__next_f|__NUXT__|__sveltekit|\$_TSR|_\$HY|___gatsby|__staticRouterHydrationData)/;
const COMMENT_NODE = 8;

/** Hydration finds the boundaries of components by comparing the text of comments with its markers. */
function readsMarkerComments(script: ScriptIndex): boolean {
  const testsForComments = script.reads('nodeType').some(({ node }) => {
    const parent = script.tree.parentOf(node);
    const sides = parent?.type === 'BinaryExpression' ? [parent.left, parent.right] : [];
    return sides.some((side) => side.type === 'Literal' && side.value === COMMENT_NODE);
  });
  const comparesMarkers = [...script.comparisons()].some(
    ({ text, other }) => /^[^\w\s]/.test(text) && ['data', 'nodeValue'].includes(propertyName(other) ?? ''),
  );
  return testsForComments && comparesMarkers;
}

export function findPageTakeover(script: ScriptIndex): CodeFinding[] {
  const findings: CodeFinding[] = [];
  const names = [...script.names];
  if (names.some((name) => HYDRATION_NAME.test(name) || SERVER_STATE.test(name)) || readsMarkerComments(script)) {
    findings.push(HYDRATION);
  }
  if (script.reads('serviceWorker').length > 0) findings.push(SERVICE_WORKER);
  return findings;
}
