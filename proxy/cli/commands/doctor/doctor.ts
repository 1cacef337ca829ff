// `wax doctor`: runs each health check in turn, and prints the results.
import { join } from 'node:path';
import { DEFAULT_PORT } from '../../../../shared/api/control.ts';
import { openHome } from '../../../base/home.ts';
import { parseUrlArgument } from '../../../base/url-argument.ts';
import { loadSettings, parseSettings } from '../../../config/load.ts';
import { logFolder } from '../../../control/logs/log-files.ts';
import {
  type CertificateAuthority,
  loadCertificateAuthority,
} from '../../../listen/certificates/certificate-authority.ts';
import { applyFlags, printJson } from '../../environment.ts';
import type { ListeningFlags, SettingsFlags } from '../../flags/common.ts';
import { sanitizeForTerminal } from '../../progress-line.ts';
import { checkBrowser } from './browser.ts';
import { type DoctorOutcome, type DoctorResult, okOutcome, runDoctorCheck } from './check.ts';
import { checkCodecs, checkFolder, checkPort } from './machine.ts';
import { checkOrigin } from './origin.ts';

const RENEW_WITHIN_MS = 30 * 24 * 60 * 60 * 1000;
const REINSTALL_ADVICE =
  'Reinstall Wax on this machine with this version of Node: its native libraries are specific to one system.';
const SKIPPED_WITHOUT_URL: DoctorOutcome = {
  outcome: 'skipped',
  detail: 'Name a site to check it: wax doctor https://shop.example/',
};

function checkAuthority({ path, certificate }: CertificateAuthority): DoctorOutcome {
  const expiry = new Date(certificate.validTo);
  const detail = `${path} is valid until ${expiry.toISOString().slice(0, 10)}.`;
  if (expiry.getTime() - Date.now() > RENEW_WITHIN_MS) return okOutcome(detail);
  return {
    outcome: 'warning',
    detail,
    advice: "Renew caCertFile; or, for Wax's own CA, delete ca-key.pem and trust the new one.",
  };
}

function formatResult({ check, outcome, detail, advice }: DoctorResult): string {
  const head = `${outcome.padEnd(8)} ${check.padEnd(9)} `;
  const lines = [detail, advice].flatMap((text) => text?.split('\n') ?? []).map(sanitizeForTerminal);
  return head + lines.join(`\n${' '.repeat(head.length)}`);
}

export async function runDoctorCommand(
  input: string | undefined,
  flags: SettingsFlags & ListeningFlags,
): Promise<void> {
  const url = input === undefined ? undefined : parseUrlArgument(input);
  const { env } = process;
  const home = openHome(flags.home, env);
  const findings: DoctorResult[] = [];
  const report = (...results: DoctorResult[]): void => {
    findings.push(...results);
    if (!flags.json) console.log(results.map(formatResult).join('\n'));
  };

  let settings = parseSettings({});
  const checkSettings = async (): Promise<DoctorOutcome> => {
    const loaded = await loadSettings(flags.config, home);
    settings = applyFlags(loaded.settings, flags);
    if (loaded.warnings.length === 0)
      return okOutcome(loaded.file ? `${loaded.file} is valid.` : 'There is no settings file, so the defaults apply.');
    return { outcome: 'warning', detail: loaded.warnings.join('\n'), advice: 'Change or remove these.' };
  };
  let authority: CertificateAuthority | undefined;
  const checkCa = (): DoctorOutcome => {
    authority = loadCertificateAuthority(home, settings);
    return checkAuthority(authority);
  };

  report(await runDoctorCheck('settings', checkSettings, 'Fix the file. The other checks use the defaults.'));
  report(await runDoctorCheck('port', () => checkPort(flags.host ?? '127.0.0.1', flags.port ?? DEFAULT_PORT)));
  report(await runDoctorCheck('ca', checkCa));
  report(...(await checkBrowser(authority, env)));
  report(await runDoctorCheck('codecs', checkCodecs, REINSTALL_ADVICE));
  const requiredSpace = { bytes: settings.maxDiskCacheBytes, setting: 'maxDiskCacheBytes' };
  report(
    await runDoctorCheck('cache', () =>
      checkFolder(settings.cachePath ?? join(home, 'cache'), 'cachePath', requiredSpace),
    ),
  );
  if (settings.redisServer || settings.cacheMode === 'shared')
    report(...(await (await import('./cluster.ts')).checkCluster(settings, home)));
  report(await runDoctorCheck('logs', () => checkFolder(logFolder(home, settings), 'logPath')));
  report(await runDoctorCheck('origin', () => (url ? checkOrigin(url, settings, env) : SKIPPED_WITHOUT_URL)));

  const isHealthy = findings.every(({ outcome }) => outcome !== 'failed');
  if (flags.json) printJson({ version: 1, ok: isHealthy, findings });
  process.exitCode = isHealthy ? 0 : 1;
}
