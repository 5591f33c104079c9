// Spares a second look at a table the folders that have not changed since the first, which are most of them.
import type { FileStatus, FileSystem } from '../file-system.ts';

/** Some disks date a change to within two seconds, so a folder that is younger could change again unnoticed. */
const CLOCK_STEP_MS = 2500;

/** A folder's state is known from its parent's listing, so the parent must be listed first in each look. */
export function skippingQuietFolders(fileSystem: FileSystem): FileSystem['list'] {
  const quietBefore = Date.now() - CLOCK_STEP_MS;
  const states = new Map<string, string>();
  const leaves = new Map<string, { state: string; entries: FileStatus[] }>();

  return async (directory, prefix) => {
    if (prefix !== undefined) return fileSystem.list(directory, prefix);
    const [state, known] = [states.get(directory), leaves.get(directory)];
    states.delete(directory);
    if (state !== undefined && known?.state === state) return known.entries;

    const entries = await fileSystem.list(directory);
    const folders = entries.filter((entry) => entry.isDirectory);
    for (const { path, version, modified } of folders) {
      // An object store's folders have no version.
      if (version !== undefined && modified < quietBefore) states.set(path, `${version} ${modified}`);
    }
    if (state !== undefined && folders.length === 0) leaves.set(directory, { state, entries });
    return entries;
  };
}
