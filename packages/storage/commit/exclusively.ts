// A lock between programs, for changes that each end in one step, such as those of a catalog.
import type { SettingValues } from '../../settings/setting.ts';
import { concurrentWrite } from '../file-errors.ts';
import { fileSystemOf } from '../file-systems.ts';
import { parentPath } from '../paths.ts';
import { COMMIT_LEASE } from '../settings.ts';
import { Turn } from './turn.ts';
import { sweepWorkspaces, Workspace } from './workspace.ts';

/**
 * Runs `change` while no other holds the lock that `folder` stands for. A holder that stalls for a lease loses the lock,
 * and with it the folder `drafts`: so a change that writes a file there, calls `requireLock` and renames it cannot land late.
 */
export async function exclusively<T>(
  folder: string,
  settings: SettingValues,
  change: (drafts: string, requireLock: () => Promise<void>) => Promise<T>,
): Promise<T> {
  const fileSystem = await fileSystemOf(folder, settings);
  const lease = COMMIT_LEASE.get(settings);
  const workspace = new Workspace(fileSystem, folder);
  const turn = new Turn(workspace, lease);
  try {
    await workspace.open(lease);
    await turn.take();
    return await change(workspace.directory, async () => {
      if (!(await workspace.isIntact()))
        throw concurrentWrite(parentPath(folder), `this program stalled for ${COMMIT_LEASE.key}`);
    });
  } finally {
    // Either step frees the lock, and the next holder clears away what is left.
    await turn.end();
    await workspace.remove().catch(() => {});
    await sweepWorkspaces(fileSystem, folder, true).catch(() => {});
  }
}
