// Turns the paths that a user gives, with their globs and folders, into data files.
import type { SettingValues } from '../settings/setting.ts';
import { filesHiddenBy, isJournal } from './commit/commit-journal.ts';
import { mapConcurrently } from './concurrently.ts';
import { pathNotFound } from './file-errors.ts';
import type { FileStatus, FileSystem } from './file-system.ts';
import { fileSystemOf } from './file-systems.ts';
import { expandBraces, globMatcher, isGlob } from './glob.ts';
import { baseName, joinPath, parentPath, qualifyPath } from './paths.ts';

export interface ListedFile extends FileStatus {
  /** The folder that was asked for, or for a file that was itself asked for, its parent. */
  readonly root: string;
}

export interface ListingOptions {
  /** A path that is not there holds no files, where it would be an error. */
  readonly allowMissing?: boolean;
}

/** Markers, checksums and work in progress. A partition folder such as `_c0=1` is data. */
const isHiddenName = (name: string): boolean =>
  name.startsWith('.') || (name.startsWith('_') && !name.includes('=')) || name.endsWith('._COPYING_');

const byPath = (a: FileStatus, b: FileStatus): number => (a.path < b.path ? -1 : Number(a.path > b.path));

/** Lists folders for a reader, who must see neither hidden names nor half of a commit. */
class Lister {
  private readonly fileSystem: FileSystem;
  private readonly uncommitted = new Set<string>();

  constructor(fileSystem: FileSystem) {
    this.fileSystem = fileSystem;
  }

  /** A name that exists is taken as it is, so `report [final].csv` needs no escapes. */
  async matches(path: string): Promise<FileStatus[]> {
    const exact = await this.fileSystem.status(path);
    if (exact !== null) return [exact];
    if (!isGlob(path)) return [];
    return (await mapConcurrently(expandBraces(path), (pattern) => this.expand(pattern))).flat();
  }

  async filesUnder(directory: string): Promise<FileStatus[]> {
    const files: FileStatus[] = [];
    for (let level = [directory]; level.length > 0; ) {
      const entries = (await mapConcurrently(level, (folder) => this.visibleEntries(folder))).flat();
      for (const entry of entries) if (!entry.isDirectory) files.push(entry);
      level = entries.filter((entry) => entry.isDirectory).map((entry) => entry.path);
    }
    return files.sort(byPath);
  }

  private async expand(pattern: string): Promise<FileStatus[]> {
    const exact = await this.fileSystem.status(pattern);
    if (exact !== null || !isGlob(pattern)) return exact === null ? [] : [exact];
    const name = baseName(pattern);
    const parents = (await this.expand(parentPath(pattern))).filter((parent) => parent.isDirectory);
    const matches = globMatcher(name);
    const found = await mapConcurrently(parents, async ({ path }) =>
      isGlob(name)
        ? (await this.visibleEntries(path)).filter((entry) => matches(baseName(entry.path)))
        : ((await this.fileSystem.status(joinPath(path, name))) ?? []),
    );
    return found.flat().sort(byPath);
  }

  private async visibleEntries(directory: string): Promise<FileStatus[]> {
    const entries = await this.fileSystem.list(directory);
    for (const journal of entries.filter(isJournal)) {
      try {
        for (const path of await filesHiddenBy(this.fileSystem, journal)) this.uncommitted.add(path);
      } catch (error) {
        // The commit moved on while we looked, so the entries are stale.
        if ((await this.fileSystem.status(journal.path)) === null) return this.visibleEntries(directory);
        throw error;
      }
    }
    return entries.filter(({ path }) => !isHiddenName(baseName(path)) && !this.uncommitted.has(path));
  }
}

/** Every data file at or below the paths: in the order of the paths, and by name within each. */
export async function listFiles(
  paths: readonly string[],
  settings: SettingValues,
  { allowMissing = false }: ListingOptions = {},
): Promise<ListedFile[]> {
  const listed = await mapConcurrently(paths, async (given) => {
    const path = qualifyPath(given, settings);
    const lister = new Lister(await fileSystemOf(path, settings));
    const matches = await lister.matches(path);
    if (matches.length === 0 && !allowMissing) throw pathNotFound(path);
    const files = await mapConcurrently(matches, async (match) =>
      match.isDirectory
        ? (await lister.filesUnder(match.path)).map((file) => ({ ...file, root: match.path }))
        : [{ ...match, root: parentPath(match.path) }],
    );
    return files.flat();
  });
  return listed.flat();
}
