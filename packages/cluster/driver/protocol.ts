// What is said on the driver's port, beyond the core's own messages.
import type { ToExecutor } from '../../core/messages.ts';
import type { SettingValues } from '../../settings/setting.ts';
import type { Archive } from '../shipping/archive.ts';

/** A supervisor is whatever starts executors for this driver: a standalone worker, or YARN's ApplicationMaster. */
export type DriverGreeting =
  | { readonly role: 'executor'; readonly appId: string; readonly executorId: string }
  | { readonly role: 'supervisor'; readonly appId: string };

/** The first message to an executor. Settings come this way so that no master or API server sees them. */
export interface Welcome {
  readonly settings: SettingValues;
  readonly environment: Readonly<Record<string, string>>;
  readonly shipsModules: boolean;
}

export type ToExecutorProcess = { readonly message: ToExecutor } | { readonly archive: Archive };
