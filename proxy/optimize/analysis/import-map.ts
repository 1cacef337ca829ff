// Resolves module specifiers as a page's import maps say. Scopes are not supported: a map that has some resolves nothing.

const URL_LIKE = /^(?:\.{0,2}\/|[a-z][a-z\d+.-]*:)/i;

function normalize(specifier: string, base: URL): string {
  return URL_LIKE.test(specifier) ? (URL.parse(specifier, base.href)?.href ?? specifier) : specifier;
}

export class ImportMap {
  readonly #imports = new Map<string, string>();
  #isUnsupported = false;

  /** An earlier map's entries win. */
  add(json: string, base: URL): void {
    try {
      const { imports = {}, scopes = {} } = JSON.parse(json) as { imports?: object; scopes?: object };
      this.#isUnsupported ||= Object.keys(scopes).length > 0;
      for (const [specifier, target] of Object.entries(imports)) {
        const key = normalize(specifier, base);
        if (!this.#imports.has(key)) this.#imports.set(key, normalize(String(target), base));
      }
    } catch {
      this.#isUnsupported = true;
    }
  }

  resolve(specifier: string, importer: URL): URL | undefined {
    if (this.#isUnsupported) return undefined;
    const key = normalize(specifier, importer);
    const [prefix] = [...this.#imports.keys()]
      .filter((name) => name === key || (name.endsWith('/') && key.startsWith(name)))
      .sort((a, b) => b.length - a.length);
    return URL.parse(prefix === undefined ? key : this.#imports.get(prefix) + key.slice(prefix.length)) ?? undefined;
  }
}
