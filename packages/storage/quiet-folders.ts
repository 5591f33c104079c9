// Spares a second look at a tree the listing of each folder that cannot have changed since the first.
import type { FileStatus, FileSystem } from './file-system.ts';

/** A folder that changed more lately could change again within one tick of its clock. */
const QUIET_MS = 2000;

/** The same file system. A folder's entries are given again if its parent's latest listing shows the same tag and time. */
export function rememberingQuietFolders(fileSystem: FileSystem): FileSystem {
  const quietBefore = Date.now() - QUIET_MS;
  const versions = new Map<string, string>();
  const listings = new Map<string, { version: string; entries: FileStatus[] }>();

  async function list(directory: string, prefix?: string): Promise<FileStatus[]> {
    if (prefix !== undefined) return fileSystem.list(directory, prefix);
    const version = versions.get(directory);
    versions.delete(directory);
    const known = listings.get(directory);
    if (known !== undefined && known.version === version) return known.entries;

    const entries = await fileSystem.list(directory);
    const folders = entries.filter(({ isDirectory }) => isDirectory);
    for (const { path, version: tag, modified } of folders) {
      // Without a tag it may be a mere prefix of names, whose time means nothing.
      if (tag !== undefined && modified < quietBefore) versions.set(path, `${tag} ${modified}`);
      else versions.delete(path);
    }
    // A folder's version says nothing of those of the folders in it.
    if (version !== undefined && folders.length === 0) listings.set(directory, { version, entries });
    return entries;
  }

  return Object.assign(Object.create(fileSystem), { list });
}
