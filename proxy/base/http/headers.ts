/** Hop-by-hop headers: they describe one connection, so a proxy does not forward them (RFC 9110, section 7.6.1). */
const HOP_BY_HOP = new Set([
  'connection',
  'http2-settings',
  'keep-alive',
  'proxy-authenticate',
  'proxy-authorization',
  'proxy-connection',
  'te',
  'transfer-encoding',
  'upgrade',
]);

interface Field {
  readonly key: string;
  readonly name: string;
  readonly value: string;
}

/** A header list that preserves order, letter case and repeated fields. Lookups take a lower-case name. */
export class HeaderList {
  #fields: Field[] = [];

  /** From Node's `rawHeaders`: name, value, name, value… */
  static fromRaw(raw: readonly string[]): HeaderList {
    const headers = new HeaderList();
    for (let index = 0; index < raw.length; index += 2) headers.add(raw[index] ?? '', raw[index + 1] ?? '');
    return headers;
  }

  static of(values: Readonly<Record<string, string | undefined>>): HeaderList {
    const headers = new HeaderList();
    for (const [name, value] of Object.entries(values)) {
      if (value !== undefined) headers.add(name, value);
    }
    return headers;
  }

  has(key: string): boolean {
    for (const field of this.#fields) {
      if (field.key === key) return true;
    }
    return false;
  }

  hasWhere(predicate: (key: string) => boolean): boolean {
    return this.#fields.some(({ key }) => predicate(key));
  }

  /** All values of a header, joined by commas. */
  get(key: string): string | undefined {
    let joined: string | undefined;
    for (const field of this.#fields) {
      if (field.key === key) joined = joined === undefined ? field.value : `${joined}, ${field.value}`;
    }
    return joined;
  }

  all(key: string): string[] {
    const values: string[] = [];
    for (const field of this.#fields) {
      if (field.key === key) values.push(field.value);
    }
    return values;
  }

  /** The members of a comma-separated header, in lower case. */
  tokens(key: string): string[] {
    const tokens: string[] = [];
    for (const member of this.get(key)?.toLowerCase().split(',') ?? []) {
      const token = member.trim();
      if (token) tokens.push(token);
    }
    return tokens;
  }

  add(name: string, value: string): this {
    this.#fields.push({ key: name.toLowerCase(), name, value });
    return this;
  }

  /** Replaces all values of a header, keeping the position of the first. */
  set(name: string, value: string): this {
    const key = name.toLowerCase();
    const firstIndex = this.#fields.findIndex((field) => field.key === key);
    if (firstIndex < 0) return this.add(name, value);
    this.#fields[firstIndex] = { key, name, value };
    return this.#filter((field, index) => index <= firstIndex || field.key !== key);
  }

  /** Replaces each value of a header with the result of `transform`. */
  update(key: string, transform: (value: string) => string): this {
    this.#fields = this.#fields.map((field) =>
      field.key === key ? { ...field, value: transform(field.value) } : field,
    );
    return this;
  }

  delete(...keys: string[]): this {
    return this.#filter(({ key }) => !keys.includes(key));
  }

  deleteWhere(predicate: (key: string) => boolean): this {
    return this.#filter(({ key }) => !predicate(key));
  }

  /** Removes the fields that Wax keeps for itself, whose names start with a colon. */
  deletePseudoHeaders(): this {
    return this.#filter(({ key }) => !key.startsWith(':'));
  }

  deleteHopByHop(): this {
    const connectionOptions = this.tokens('connection');
    return this.#filter(
      ({ key }) => !HOP_BY_HOP.has(key) && (key === 'content-length' || !connectionOptions.includes(key)),
    );
  }

  /** Adds a request header's name to `Vary`, unless `Vary` already lists it or is `*`. */
  vary(name: string): this {
    const existing = this.tokens('vary');
    if (existing.includes('*') || existing.includes(name.toLowerCase())) return this;
    return this.set('Vary', existing.length > 0 ? `${this.get('vary')}, ${name}` : name);
  }

  clone(): HeaderList {
    const copy = new HeaderList();
    copy.#fields = [...this.#fields];
    return copy;
  }

  pairs(): [name: string, value: string][] {
    return this.#fields.map((field) => [field.name, field.value]);
  }

  toRaw(): string[] {
    const raw: string[] = [];
    for (const field of this.#fields) raw.push(field.name, field.value);
    return raw;
  }

  /** Serializes an HTTP/1.1 start line and headers, for messages that Node's API cannot write. */
  toMessageHead(startLine: string): Buffer {
    const lines = this.#fields.map((field) => `${field.name}: ${field.value}\r\n`);
    return Buffer.from(`${startLine}\r\n${lines.join('')}\r\n`, 'latin1');
  }

  #filter(predicate: (field: Field, index: number) => boolean): this {
    if (!this.#fields.every(predicate)) this.#fields = this.#fields.filter(predicate);
    return this;
  }
}
