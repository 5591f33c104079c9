// What an ApplicationMaster is told. It goes through HDFS sealed with the application's secret, as others may read there.
import { createCipheriv, createDecipheriv, createHash, randomBytes } from 'node:crypto';
import type { SettingValues } from '../../settings/setting.ts';
import type { Application } from '../submit/application.ts';
import { decode, encode } from '../transport/codec.ts';
import type { TlsFiles } from '../transport/security.ts';

/** A file in HDFS that YARN copies into a container, and checks against this size and time. */
export interface StagedFile {
  readonly name: string;
  readonly type: 'ARCHIVE' | 'FILE';
  readonly url: string;
  readonly size: number;
  readonly timestamp: number;
}

/** What an ApplicationMaster has to know of the driver that it serves. */
export interface DriverContact {
  readonly appId: string;
  readonly address: string;
  readonly executorCores: number;
  /** In MiB, with the overhead. */
  readonly containerMemory: number;
}

export interface Plan {
  readonly settings: SettingValues;
  readonly tls?: TlsFiles;
  readonly user: string;
  readonly nodeProgram: string;
  readonly stagingDirectory: string;
  readonly runtime: StagedFile;
  readonly racksByHost: readonly (readonly [host: string, rack: string])[];
  /** A driver that is running elsewhere, or one to start. */
  readonly driver: DriverContact | Application;
}

export const PLAN_FILE = 'plan';

const FORMAT = Buffer.from('kindling plan 1\n');
const [IV_BYTES, TAG_BYTES] = [12, 16];
const keyOf = (secret: string): Buffer => createHash('sha256').update(FORMAT).update(secret).digest();

export function sealPlan(plan: Plan, secret: string): Buffer {
  const iv = randomBytes(IV_BYTES);
  const cipher = createCipheriv('aes-256-gcm', keyOf(secret), iv);
  return Buffer.concat([FORMAT, iv, cipher.update(encode(plan)), cipher.final(), cipher.getAuthTag()]);
}

export function openPlan(sealed: Buffer, secret: string): Plan {
  const bytes = sealed.subarray(FORMAT.length);
  const decipher = createDecipheriv('aes-256-gcm', keyOf(secret), bytes.subarray(0, IV_BYTES));
  decipher.setAuthTag(bytes.subarray(-TAG_BYTES));
  return decode(Buffer.concat([decipher.update(bytes.subarray(IV_BYTES, -TAG_BYTES)), decipher.final()])) as Plan;
}
