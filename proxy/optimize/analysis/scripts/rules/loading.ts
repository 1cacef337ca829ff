// Scripts that depend on how the page's resources are loaded: their exact bytes, their order, or their base URL.
import { type CodeFinding, DOM_EXPOSURES } from '../../exposures.ts';
import type { ScriptIndex } from '../script-index.ts';
import { propertyName, receiverOf } from '../syntax.ts';

export function findLoadingDependencies(script: ScriptIndex): CodeFinding[] {
  const { flow, names, strings } = script;
  const written = script.calls('write', 'writeln').flatMap((call) => flow.textsOf(call.arguments[0]));
  const creates = (tag: string): boolean =>
    written.some((text) => text.toLowerCase().includes(`<${tag}`)) ||
    script.calls('createElement').some((call) => flow.textsOf(call.arguments[0]).includes(tag));
  const loadsFonts = script
    .calls('load', 'check', 'add', 'forEach')
    .some((call) => propertyName(receiverOf(call)) === 'fonts');

  const tests: [boolean, CodeFinding][] = [
    [names.has('integrity') || strings.has('integrity'), { exposures: ['textBytes'], reason: 'sets integrity values' }],
    [
      strings.has('importmap') || written.some((text) => text.includes('importmap')),
      { exposures: ['moduleTiming'], reason: 'adds an import map' },
    ],
    [creates('base'), { exposures: [...DOM_EXPOSURES, 'moduleTiming'], reason: "changes the page's base URL" }],
    [
      written.some((text) => text.lastIndexOf('<!--') > text.lastIndexOf('-->')),
      { exposures: ['scriptElement', 'styleElement'], reason: 'comments out the markup that follows it' },
    ],
    [
      script.calls('fillText', 'strokeText', 'measureText').length > 0,
      { exposures: ['fontTiming'], reason: 'draws text on a canvas, which does not wait for a subset of a font' },
    ],
    [loadsFonts || names.has('FontFace'), { exposures: ['fontTiming'], reason: 'loads fonts itself' }],
  ];
  return tests.filter(([applies]) => applies).map(([, finding]) => finding);
}
