import { createSecureContext } from 'node:tls';
import { Problem, readConfiguredFile } from '../../base/problem.ts';
import { explainKeyError } from '../../origin/tls/key-errors.ts';

export interface KeyPair {
  readonly cert: Buffer;
  readonly key: Buffer;
}

/** Loads and validates the certificate and key files named by two settings. Returns undefined unless both are set. */
export function loadKeyPair<Name extends string>(
  settings: { readonly [Setting in NoInfer<Name>]?: string },
  certSetting: Name,
  keySetting: Name,
): KeyPair | undefined {
  const [certFile, keyFile] = [settings[certSetting], settings[keySetting]];
  if (!certFile || !keyFile) return undefined;
  const pair = { cert: readConfiguredFile(certSetting, certFile), key: readConfiguredFile(keySetting, keyFile) };
  try {
    createSecureContext(pair);
    return pair;
  } catch (error) {
    const advice = `Check that ${certSetting} and ${keySetting} are PEM files that belong together.`;
    throw new Problem(`The certificate in ${certFile} cannot be used: ${explainKeyError(error, advice)}`);
  }
}
