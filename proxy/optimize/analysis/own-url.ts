/** `import()` resolves against the script's URL, and some loaders read that URL from an error that they make. */
const USES_ITS_URL = /\bimport\s*\(|Error\b[^;]{0,80}\.stack\b|\bthrow\b[^}]{0,80}\}\s*catch\b[^}]{0,200}\.stack\b/;

/** Why a script's code would do something else under another URL, or under none. */
export function whyUrlMatters(code: string): string | undefined {
  return USES_ITS_URL.test(code) ? 'it may depend on its own URL' : undefined;
}

const SEARCHES_SCRIPTS =
  /\bdocument\s*\.\s*scripts\b|(?:getElementsByTagName|querySelector(?:All)?|\$\$?|jQuery)\s*\(\s*["'`](?:head )?script["'`[:]/gi;
/** These searches are for something else: a block of data, or the first script as the place for a new one. */
const FOR_DATA = /^[^(]*\(\s*["'`]script\[type=["'\\]*(?:text\/(?:x-|html|template|ng-)|application\/(?:ld\+)?json)/i;
const FOR_TEXT = /^querySelector\s*\([^)]*\)[^;,]{0,20}\.(?:textContent|innerHTML)\b/;
const FOR_A_PLACE = /^[^;,]*?\[0\][\s\S]{0,200}?\.parentNode\s*\.\s*insertBefore\b/;
const LOOK_AHEAD = 300;

/** Whether a script may look for its own element. Loaders do, to locate the files beside it. */
export function findsOwnElement(code: string): boolean {
  if (/\bcurrentScript\b/.test(code)) return true;
  return [...code.matchAll(SEARCHES_SCRIPTS)].some(({ index }) => {
    const search = code.slice(index, index + LOOK_AHEAD);
    return ![FOR_DATA, FOR_TEXT, FOR_A_PLACE].some((purpose) => purpose.test(search));
  });
}
