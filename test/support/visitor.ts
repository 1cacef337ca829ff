/** A client that keeps Wax's cookies from one page to the next. */
export function createVisitor(wax) {
  const cookies = new Map();
  const header = () => [...cookies].map((pair) => pair.join('=')).join('; ');
  return {
    cookies,
    header,
    async visit(url, headers) {
      const response = await wax.visit(url, { ...(cookies.size > 0 && { cookie: header() }), ...headers });
      for (const line of response.headers['set-cookie'] ?? []) {
        const [, name, value] = /^([^=]+)=([^;]*)/.exec(line);
        if (line.includes('1970')) cookies.delete(name);
        else cookies.set(name, value);
      }
      return response;
    },
  };
}
