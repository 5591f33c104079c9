// Spares a further look at a tree the listing of each folder that cannot have changed since the last.
import { journalsAmong } from './commit/commit-journal.ts';
import type { FileStatus, FileSystem } from './file-system.ts';

/** Some disks date a change to within two seconds, so a folder that is younger could change again unnoticed. */
const QUIET_MS = 2500;

/**
 * Gives a way to list for each look. A folder's entries are given again if its parent's latest listing in this look shows
 * the same tag and time as before they were read. They are then what a listing at that moment would have given.
 */
export function rememberingQuietFolders(fileSystem: FileSystem): () => FileSystem['list'] {
  const quietBefore = Date.now() - QUIET_MS;
  const listings = new Map<string, { version: string; entries: FileStatus[] }>();

  return () => {
    const versions = new Map<string, string>();

    return async (directory, prefix) => {
      if (prefix !== undefined) return fileSystem.list(directory, prefix);
      const version = versions.get(directory);
      versions.delete(directory);
      const known = listings.get(directory);
      if (known !== undefined && known.version === version) return known.entries;

      const entries = await fileSystem.list(directory);
      const folders = entries.filter(({ isDirectory }) => isDirectory);
      // A journal is read after this listing, and speaks of the folders as they are by then.
      const isCommitting = folders.length > 0 && journalsAmong(entries).length > 0;
      for (const { path, version: tag, modified } of folders) {
        // Without a tag it may be a mere prefix of names, whose time means nothing.
        if (!isCommitting && tag !== undefined && modified < quietBefore) versions.set(path, `${tag} ${modified}`);
        else versions.delete(path);
      }
      // A folder's version says nothing of those of the folders in it.
      if (version !== undefined && folders.length === 0) listings.set(directory, { version, entries });
      return entries;
    };
  };
}
