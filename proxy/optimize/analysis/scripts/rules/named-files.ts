// Finds scripts that refer to the page's resources by file name, by searching the markup's text, or by XPath.
import { type CodeFinding, DOM_EXPOSURES, type Exposure, URL_EXPOSURES } from '../../exposures.ts';
import type { ScriptIndex } from '../script-index.ts';

const FILE_NAME = /(?<![\w.@-])[\w@-][\w.@-]{0,100}\.(m?js|css|jpe?g|png|gif|webp|avif|svg)(?![\w.])/gi;
const XPATH_FOR_RESOURCES = /(?:\/|::)(?:link|script|style|img)\b|@(?:src|href)\b/i;
const URL_ATTRIBUTE_IN_MARKUP = /\b(?:src|href)(?:s\*)?=["'[(]/;

/** A script that contains a file's name may search for that URL, or load it and so download a renamed file twice. */
function findingForName(name: string, extension: string): CodeFinding {
  const byKind: Record<string, [attribute: string, exposures: Exposure[]]> = {
    css: ['href', ['styleUrl', 'styleElement']],
    js: ['src', ['scriptUrl', 'scriptElement']],
  };
  const [attribute, exposures] = byKind[extension.replace('mjs', 'js')] ?? ['src', ['imageUrl']];
  const selector = { attributes: [{ name: attribute, operator: '*=', value: name }] };
  return { exposures, reason: `names the file ${name}`, selector };
}

export function findNamedFiles(script: ScriptIndex): CodeFinding[] {
  const { texts, strings } = script;
  const findings = texts
    .flatMap((text) => [...text.toLowerCase().matchAll(FILE_NAME)])
    .map(([name, extension = '']) => findingForName(name, extension));

  const readsMarkup =
    script.reads('innerHTML', 'outerHTML').length > 0 ||
    script.calls('html').some((call) => call.arguments.length === 0);
  const patterns = texts.filter((text) => !strings.has(text));
  if (readsMarkup && patterns.some((text) => URL_ATTRIBUTE_IN_MARKUP.test(text)))
    findings.push({
      exposures: URL_EXPOSURES,
      reason: 'searches markup for URLs',
      selector: { ancestors: [{ tag: 'body' }] },
    });
  if (script.calls('evaluate', 'createExpression').length > 0 && texts.some((text) => XPATH_FOR_RESOURCES.test(text)))
    findings.push({ exposures: DOM_EXPOSURES, reason: "selects the page's resources by XPath" });
  return findings;
}
