// The options page's editor for the proxy's settings file. The proxy validates each draft, so the page and the command
// line always agree.
import { useEffect, useState } from 'preact/hooks';
import browser from 'webextension-polyfill';
import { callProxy, type ProxyAccess } from '../../shared/api/client.ts';
import type { SettingsFile } from '../../shared/api/dashboard.ts';
import type { ControlRoutes } from '../../shared/api/routes.ts';
import { ErrorMessage, Notice } from '../ui/notices.tsx';
import { startPolling, useAttempt } from '../ui/worker-client.ts';

const POLL_INTERVAL_MS = 2000;
const VALIDATION_DELAY_MS = 250;

type Validation = ControlRoutes['POST settings/check']['response'];

/** The text being edited, and the revision of the file that it is based on. */
interface Draft {
  readonly text: string;
  readonly revision: string;
}

/** Undefined until the proxy has validated exactly this text. */
function useValidation(proxy: ProxyAccess, text: string | undefined): Validation | undefined {
  const [latest, setLatest] = useState<Validation & { text: string }>();
  useEffect(() => {
    if (text === undefined) return undefined;
    let isCurrent = true;
    const timer = setTimeout(async () => {
      const check = await callProxy(proxy, 'POST settings/check', { body: { text } }).catch((error: Error) => ({
        problem: error.message,
        warnings: [],
      }));
      if (isCurrent) setLatest({ ...check, text });
    }, VALIDATION_DELAY_MS);
    return () => {
      isCurrent = false;
      clearTimeout(timer);
    };
  }, [text]);
  return latest?.text === text ? latest : undefined;
}

function ValidationNotices({ check: { problem, warnings }, file }: { check: Validation; file: SettingsFile }) {
  const withLineLabels = (text: string) => text.replaceAll(`${file.file}:`, 'Line ').replace(/^Line {2}/gm, '');
  return (
    <>
      {problem && (
        <Notice problem title="Wax cannot use these settings">
          <pre>{withLineLabels(problem)}</pre>
        </Notice>
      )}
      {warnings.length > 0 && (
        <Notice title="Some settings have no effect">
          <pre>{withLineLabels(warnings.join('\n'))}</pre>
        </Notice>
      )}
      {file.needRestart.length > 0 && (
        <Notice title={`Restart Wax for these to take effect: ${file.needRestart.join(', ')}`} />
      )}
    </>
  );
}

function Editor({
  proxy,
  file,
  onSaved,
}: {
  proxy: ProxyAccess;
  file: SettingsFile;
  onSaved(file: SettingsFile): void;
}) {
  const [failure, attempt] = useAttempt();
  const [draft, setDraft] = useState<Draft>();
  const check = useValidation(proxy, draft?.text);
  const text = draft?.text ?? file.text ?? '';
  const lines = text.split('\n');

  async function save(body: Draft) {
    onSaved(await callProxy(proxy, 'PUT settings/file', { body }));
    setDraft((current) => (current === body ? undefined : current));
  }

  const state = draft ? 'Not saved' : file.problem ? 'The last valid settings are in effect' : 'In effect';
  return (
    <>
      <div class="editor">
        <pre aria-hidden="true">{lines.map((_, index) => index + 1).join('\n')}</pre>
        <textarea
          aria-label="Settings as JSON"
          aria-invalid={Boolean(check?.problem)}
          rows={Math.max(8, lines.length + 1)}
          spellcheck={false}
          value={text}
          onInput={(event) => setDraft({ text: event.currentTarget.value, revision: draft?.revision ?? file.revision })}
        />
      </div>
      <ValidationNotices check={draft ? (check ?? { warnings: [] }) : file} file={file} />
      <ErrorMessage message={failure} />
      <div class="row">
        <span class="quiet grow" role="status">
          {state}
        </span>
        <button type="button" disabled={!draft} onClick={() => attempt(Promise.resolve(setDraft(undefined)))}>
          Discard changes
        </button>
        <button
          type="button"
          class="primary"
          disabled={!draft || Boolean(check?.problem)}
          onClick={() => draft && attempt(save(draft))}
        >
          Save
        </button>
      </div>
    </>
  );
}

export function SettingsCard({ proxy: { address, token } }: { proxy: ProxyAccess }) {
  const proxy = { address, token };
  const [file, setFile] = useState<SettingsFile>();
  const [failure, attempt] = useAttempt();
  useEffect(
    () => startPolling(() => callProxy(proxy, 'GET settings/file').then(setFile), POLL_INTERVAL_MS),
    [address, token],
  );
  const openDashboard = async () => browser.tabs.create({ url: (await callProxy(proxy, 'GET dashboard')).link });
  if (!file) return null;

  return (
    <section class="card stack" aria-label="Settings file">
      <div class="row">
        <h2 class="grow">Settings file</h2>
        <button type="button" onClick={() => attempt(openDashboard())}>
          Open the dashboard
        </button>
      </div>
      <ErrorMessage message={failure} />
      {file.text === undefined ? (
        <>
          <p class="quiet">
            This page edits JSON settings files only. The dashboard shows the effective settings, and{' '}
            <code>wax config import</code> turns another product’s file into JSON.
          </p>
          <ValidationNotices check={{ problem: file.problem, warnings: [] }} file={file} />
        </>
      ) : (
        <>
          <p class="quiet">
            <code>{file.file}</code> applies to every browser that uses this proxy, as soon as it is saved.
          </p>
          <Editor proxy={proxy} file={file} onSaved={setFile} />
        </>
      )}
    </section>
  );
}
