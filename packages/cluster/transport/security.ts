// What a process needs in order to trust its peers: the shared secret, and its TLS files.
import { randomBytes } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { SparkError } from '../../diagnostics/spark-error.ts';
import type { SettingValues } from '../../settings/setting.ts';
import { AUTHENTICATE, SECRET, SECRET_FILE, TLS, TLS_AUTHORITIES, TLS_CERTIFICATE, TLS_KEY } from '../settings.ts';

export const SECRET_VARIABLE = 'KINDLING_SECRET';
export const HOW_TO_GIVE_SECRET = `Set the variable ${SECRET_VARIABLE}, or ${SECRET_FILE.key}, alike on every machine.`;

/** Paths of PEM files. */
export interface TlsFiles {
  readonly certificate?: string;
  readonly key?: string;
  readonly authorities?: string;
}

export interface Security {
  readonly secret?: string;
  readonly tls?: TlsFiles;
}

export const newSecret = (): string => randomBytes(32).toString('hex');

export function readSecurityFile(path: string): Buffer {
  try {
    return readFileSync(path);
  } catch (cause) {
    throw new SparkError('INVALID_SECURITY_SETTING', `${path} cannot be read: ${(cause as Error).message}`, { cause });
  }
}

export function tlsFrom(settings: SettingValues): TlsFiles | undefined {
  if (!TLS.get(settings)) return undefined;
  const [certificate, key, authorities] = [TLS_CERTIFICATE, TLS_KEY, TLS_AUTHORITIES].map((setting) => {
    const path = setting.get(settings);
    return path === undefined ? undefined : resolve(path);
  });
  return { certificate, key, authorities };
}

export function securityFrom(settings: SettingValues): Security {
  const file = SECRET_FILE.get(settings);
  const fromFile = file === undefined ? undefined : readSecurityFile(file).toString().trim();
  const secret = SECRET.get(settings) ?? fromFile ?? process.env[SECRET_VARIABLE];
  if (secret === '' || (secret === undefined && AUTHENTICATE.get(settings))) {
    const fault = secret === '' ? 'The secret is empty.' : `${AUTHENTICATE.key} is true, but there is no secret.`;
    throw new SparkError('SECRET_REQUIRED', `${fault} ${HOW_TO_GIVE_SECRET}`);
  }
  return { secret, tls: tlsFrom(settings) };
}

/** The settings that may leave this process. Each machine has its own secret and TLS files. */
export const withoutSecurity = (settings: SettingValues): SettingValues =>
  Object.fromEntries(Object.entries(settings).filter(([key]) => !/^spark\.(authenticate|ssl\.rpc\.)/.test(key)));

/** The inverse of `tlsFrom`. */
export function tlsSettings(tls: TlsFiles | undefined): SettingValues {
  if (tls === undefined) return {};
  const paths = {
    [TLS_CERTIFICATE.key]: tls.certificate,
    [TLS_KEY.key]: tls.key,
    [TLS_AUTHORITIES.key]: tls.authorities,
  };
  const given = Object.entries(paths).filter((entry): entry is [string, string] => entry[1] !== undefined);
  return { [TLS.key]: 'true', ...Object.fromEntries(given) };
}
