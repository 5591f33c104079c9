// Turns the paths that a user gives, with their globs and folders, into data files.
import type { SettingValues } from '../settings/setting.ts';
import { FolderView } from './commit/folder-view.ts';
import { mapConcurrently } from './concurrently.ts';
import { pathNotFound, unreadableFile } from './file-errors.ts';
import type { FileStatus, FileSystem } from './file-system.ts';
import { fileSystemOf } from './file-systems.ts';
import { expandBraces, globMatcher, isGlob } from './glob.ts';
import { baseName, joinPath, parentPath } from './paths.ts';
import { rememberingQuietFolders } from './quiet-folders.ts';

export interface ListedFile extends FileStatus {
  /** The folder that was asked for, or for a file that was itself asked for, its parent. */
  readonly root: string;
}

/** What some paths held at one time. */
export interface ListedPaths {
  readonly paths: readonly string[];
  readonly files: readonly FileStatus[];
}

export interface ListingOptions {
  /** A path that is not there holds no files, where it would be an error. */
  readonly allowMissing?: boolean;
  /** A job that is about to commit has no need to read its own journal. */
  readonly ownJobId?: string;
}

const MAX_LOOKS = 30;

/** After this many looks that only found more files, a folder is taken to be one that never stops growing. */
const GROWING_LOOKS = 4;

const JOB_ID = /\/part-[^/]*?([\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12})[^/]*$/;

const byPath = (a: FileStatus, b: FileStatus): number => (a.path < b.path ? -1 : Number(a.path > b.path));

/** One look at what a path holds for a reader. */
class Lister {
  /** Whether the look took more than one step, between which a commit may have run. */
  hasListed = false;

  constructor(
    private readonly fileSystem: FileSystem,
    private readonly view: FolderView,
  ) {}

  /** Null if the path matches nothing. */
  async files(path: string): Promise<ListedFile[] | null> {
    const matches = await this.matches(path);
    const files = await mapConcurrently(matches, async (match) =>
      match.isDirectory
        ? (await this.filesUnder(match.path)).map((file) => ({ root: match.path, ...file }))
        : [{ root: parentPath(match.path), ...match }],
    );
    return matches.length === 0 ? null : files.flat();
  }

  /** A name that exists is taken as it is, so `report [final].csv` needs no escapes. */
  private async matches(path: string): Promise<FileStatus[]> {
    const exact = await this.fileSystem.status(path);
    if (exact !== null) return [exact];
    if (!isGlob(path)) return [];
    return (await mapConcurrently(expandBraces(path), (pattern) => this.expand(pattern))).flat();
  }

  private async filesUnder(directory: string): Promise<FileStatus[]> {
    const files: FileStatus[] = [];
    for (let level = [directory]; level.length > 0; ) {
      const listings = await mapConcurrently(level, (folder) => this.visibleEntries(folder));
      level = [];
      for (const entries of listings) {
        for (const entry of entries) {
          if (entry.isDirectory) level.push(entry.path);
          else files.push(entry);
        }
      }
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

  private visibleEntries(directory: string): Promise<FileStatus[]> {
    this.hasListed = true;
    return this.view.dataEntries(directory);
  }
}

/** The files of one job come together. Any other file comes alone. */
export const arrivalOf = ({ path }: FileStatus): string => JOB_ID.exec(path)?.[1] ?? path;

/**
 * Looks until it sees the same files twice. A commit that runs during a look is hidden by its journal from the next, or
 * is over by then, so two looks that agree show no part of one.
 */
async function settledFiles(fileSystem: FileSystem, path: string, ownJobId?: string): Promise<ListedFile[] | null> {
  const newList = rememberingQuietFolders(fileSystem);
  const newLook = (): Lister => new Lister(fileSystem, new FolderView(fileSystem, ownJobId, newList()));
  const first = newLook();
  let last = await first.files(path);
  if (!first.hasListed) return last;

  for (let looks = 1, growing = 0; looks < MAX_LOOKS; looks++) {
    const [before, files] = [last ?? [], await newLook().files(path)];
    const now = files ?? [];
    if (now.length === before.length && now.every((file, at) => file.path === before[at].path)) return files;

    const paths = new Set(now.map((file) => file.path));
    growing = before.every((file) => paths.has(file.path) || !JOB_ID.test(file.path)) ? growing + 1 : 0;
    if (growing === GROWING_LOOKS) {
      // An append that showed before, if only in part, is whole by now.
      const arrivals = new Set(before.map(arrivalOf));
      return now.filter((file) => arrivals.has(arrivalOf(file)));
    }
    last = files;
  }
  throw unreadableFile(path, `it was overwritten during each of ${MAX_LOOKS} attempts to list it.`);
}

/** Every data file at or below the paths, which are qualified: in the order of the paths, and by name within each. */
export async function listFiles(
  paths: readonly string[],
  settings: SettingValues,
  { allowMissing = false, ownJobId }: ListingOptions = {},
): Promise<ListedFile[]> {
  const listed = await mapConcurrently(paths, async (path) => {
    const fileSystem = await fileSystemOf(path, settings);
    const files = await settledFiles(fileSystem, path, ownJobId);
    if (files === null && !allowMissing) throw pathNotFound(path);
    return (files ?? []).map((file) => fileSystem.withSample?.(file) ?? file);
  });
  return listed.flat();
}
