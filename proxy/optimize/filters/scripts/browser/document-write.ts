// `document.write` for scripts that run after the page has loaded, where the real one would replace the page.

const START_TAG = /<(?!(?:area|base|br|col|embed|hr|img|input|link|meta|param|source|track|wbr)\b)[a-z]/gi;
const END_TAG = /<\/[a-z]/gi;
const OPEN_TAG = /<[^>]*$/;

function isComplete(markup: string): boolean {
  return !OPEN_TAG.test(markup) && markup.split(START_TAG).length <= markup.split(END_TAG).length;
}

/** Runs `work`, inserting what it writes after `script`. Returns the scripts that it wrote, which have not run yet. */
export async function captureWrites(script: Element, work: () => unknown): Promise<HTMLScriptElement[]> {
  const scripts: HTMLScriptElement[] = [];
  const marker = document.createTextNode('');
  let buffered = '';

  function flush(): void {
    const template = document.createElement('template');
    template.innerHTML = buffered;
    buffered = '';
    scripts.push(...Array.from(template.content.querySelectorAll('script')));
    marker.before(template.content);
  }

  // A script often looks up what it has just written, so complete markup is inserted at once.
  document.write = (...parts) => {
    buffered += parts.join('');
    if (isComplete(buffered)) flush();
  };
  document.writeln = (...parts) => document.write(...parts, '\n');
  script.after(marker);
  await work();
  flush();
  marker.remove();
  Reflect.deleteProperty(document, 'write');
  Reflect.deleteProperty(document, 'writeln');
  return scripts;
}
