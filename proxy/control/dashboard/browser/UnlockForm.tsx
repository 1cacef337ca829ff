import { useState } from 'preact/hooks';
import { callApi, saveKeyFromLink } from './api.ts';
import { ErrorNotice } from './components.tsx';

/** Asks for the token. Shown to anyone who opens the proxy's address without the dashboard key. */
export function UnlockForm() {
  const [token, setToken] = useState('');
  const [error, setError] = useState<Error>();

  async function unlock(event: Event) {
    event.preventDefault();
    saveKeyFromLink((await callApi('GET dashboard', { token: token.trim() })).link);
    location.reload();
  }

  return (
    <main class="locked card stack">
      <h1 class="row">
        <span class="logo" /> Wax is running
      </h1>
      <p>
        The dashboard shows what people browse, so it needs the link that Wax printed when it started, or the token that{' '}
        <code>wax extension</code> prints.
      </p>
      <form class="row" onSubmit={(event) => unlock(event).catch(setError)}>
        <input
          class="grow"
          type="password"
          aria-label="Token"
          placeholder="Token"
          autocomplete="off"
          value={token}
          onInput={(event) => setToken(event.currentTarget.value)}
        />
        <button type="submit" class="primary">
          Open the dashboard
        </button>
      </form>
      <ErrorNotice error={error} />
      <p class="quiet">
        To browse through Wax, run <code>wax open</code>; or set it as a browser’s proxy, and trust{' '}
        <a href="/ca.pem">its certificate</a>.
      </p>
    </main>
  );
}
