// Scripts that wait for the page's images, read their pixels or their natural size, or give them another source.
import type { AnyNode } from 'acorn';
import type { CodeFinding, Exposure } from '../../exposures.ts';
import type { Selector } from '../../selector.ts';
import type { ScriptIndex } from '../script-index.ts';
import { ANY_IMAGE, imageSelectors } from '../selected-elements.ts';
import { type Call, calleeName, isCall, literalText, propertyName, receiverOf } from '../syntax.ts';

/** For each function that reads an image's pixels, the position of the image among its arguments. */
const PIXEL_READERS = new Map([
  ['drawImage', 0],
  ['createImageBitmap', 0],
  ['createPattern', 0],
  ['texImage2D', -1],
  ['texSubImage2D', -1],
]);
/** Nearly every library sets some element's `src`. It can only mean an image that has an attribute to find it by. */
const FINDABLE: readonly Selector[] = ['id', 'name', 'on*', 'data-*'].map((name) => ({
  ...ANY_IMAGE,
  attributes: [{ name }],
}));

function isCapturing({ arguments: [, , options] }: Call): boolean {
  if (options?.type === 'ObjectExpression')
    return options.properties.some((property) => propertyName(property) === 'capture');
  // Minifiers write `true` as `!0`.
  if (options?.type === 'UnaryExpression') return options.argument.type === 'Literal' && !options.argument.value;
  return options?.type === 'Literal' && options.value === true;
}

/** The images whose `load` event a call listens for. */
function listenedImages(script: ScriptIndex, call: Call): Selector[] {
  const [first] = call.arguments;
  const receiver = receiverOf(call);
  // Without a receiver it is the window's listener, and the load events of images never reach the window.
  if (!receiver) return [];
  if (calleeName(call) === 'load') {
    const isJQueryListener =
      script.flow.valuesOf(first, 'function').length > 0 && script.flow.valuesOf(receiver, 'elements').length > 0;
    return isJQueryListener ? imageSelectors(script, receiver) : [];
  }
  if (!script.flow.textsOf(first).some((types) => /(?:^|\s)load(?:$|[\s.])/.test(types))) return [];
  const isOnWindow = script.flow.valuesOf(receiver, 'window').length > 0;
  return isCapturing(call) && !isOnWindow ? [ANY_IMAGE] : imageSelectors(script, receiver);
}

export function findImageUse(script: ScriptIndex): CodeFinding[] {
  const findings: CodeFinding[] = [];
  const add = (selectors: readonly Selector[], exposures: Exposure[], reason: string): void => {
    findings.push(...selectors.map((selector) => ({ exposures, reason, selector })));
  };
  const imagesIn = (node: AnyNode | undefined): Selector[] => imageSelectors(script, node);
  const isCalled = (node: AnyNode): boolean => {
    const parent = script.tree.parentOf(node);
    return isCall(parent) && parent.callee === node;
  };
  const isElement = (node: AnyNode | undefined): boolean => script.flow.valuesOf(node, 'elements').length > 0;

  const waits = 'waits for images to load';
  for (const call of script.calls('addEventListener', 'on', 'one', 'bind', 'load'))
    add(listenedImages(script, call), ['imageTiming'], waits);
  for (const { owner } of script.writes('onload')) add(imagesIn(owner), ['imageTiming'], waits);
  for (const { node, owner } of script.reads('complete'))
    if (!isCalled(node) && isElement(owner)) add(imagesIn(owner), ['imageTiming'], waits);
  for (const call of script.calls('decode'))
    if (call.arguments.length === 0 && isElement(receiverOf(call)))
      add(imagesIn(receiverOf(call)), ['imageTiming'], waits);
  if (script.names.has('imagesLoaded')) add([ANY_IMAGE], ['imageTiming'], waits);

  for (const { owner } of script.reads('naturalWidth', 'naturalHeight'))
    add(imagesIn(owner), ['imageTiming', 'imagePixels'], 'reads the natural size of images');
  for (const { owner } of script.reads('currentSrc'))
    add(imagesIn(owner), ['imageTiming', 'imagePixels'], 'reads which file an image shows');
  for (const [name, position] of PIXEL_READERS) {
    for (const call of script.calls(name))
      add(
        imagesIn(call.arguments.at(position)),
        ['imageTiming', 'imagePixels', 'imageBytes'],
        'draws images on a canvas',
      );
  }

  for (const { owner } of script.writes('src')) {
    const selectors = imagesIn(owner);
    add(
      isElement(owner) || selectors.length === 0 ? selectors : FINDABLE,
      ['imageSource'],
      'may set the src of an image',
    );
  }
  for (const call of script.calls('getAttribute', 'attr')) {
    if (literalText(call.arguments[0]) === 'loading')
      add(imagesIn(receiverOf(call)), ['imageAttribute'], 'reads the loading attribute of images');
  }
  return findings;
}
