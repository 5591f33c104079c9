// The permanent catalog: one small file for each database, table and view, beside the data of managed tables.
//
// A file is replaced by a rename, and is written only after the data that it describes. So a crash leaves the old entry
// or the new one, and at worst a folder that no entry names, which is never reused or removed. Changes take a lock that
// all programs share, and see the entry as it is once they hold it.
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import type { SettingValues } from '../../../packages/settings/setting.ts';
import { exclusively } from '../../../packages/storage/commit/exclusively.ts';
import { concurrentWrite } from '../../../packages/storage/file-errors.ts';
import type { FileSystem } from '../../../packages/storage/file-system.ts';
import { fileSystemOf, readWholeFile, writeWholeFile } from '../../../packages/storage/file-systems.ts';
import { baseName, joinPath, parentPath, qualifyPath, relativePath } from '../../../packages/storage/paths.ts';
import { WAREHOUSE_DIRECTORY } from '../settings.ts';
import { type CatalogEntry, type DatabaseEntry, DEFAULT_DATABASE } from './catalog-entries.ts';
import { decodeEntry, encodeEntry } from './stored-entries.ts';

/** No table's folder has a dot in its name, and only a database's ends in `.db`. */
const CATALOG_FOLDER = '_kindling.catalog';
const SUFFIX = '.json';
const LOCK_FOLDER = '.lock';

/** Names the two files of a rename that is under way. On an object store that is a copy, and both may be left. */
const RENAMING = '.renaming';

type Stored = CatalogEntry | DatabaseEntry;

/** Gives what is to be stored in place of the current entry: the same object for no change, and undefined for none. */
type Change<Entry> = (current: Entry | undefined) => Entry | undefined | Promise<Entry | undefined>;

/** Names become file names, so they are kept to what every file system takes. They arrive in lower case. */
const isStorableName = (name: string): boolean => /^\w{1,200}$/.test(name);

export function requireStorableName(name: string): void {
  if (isStorableName(name)) return;
  throw new SparkError(
    'INVALID_SCHEMA_OR_RELATION_NAME',
    `\`${name}\` cannot name a table or a database. Use up to 200 letters, digits and underscores.`,
  );
}

export class Warehouse {
  readonly root: string;
  private readonly catalog: string;

  constructor(private readonly settings: SettingValues) {
    this.root = qualifyPath(WAREHOUSE_DIRECTORY.get(settings), settings);
    this.catalog = joinPath(this.root, CATALOG_FOLDER);
  }

  async databaseNames(): Promise<string[]> {
    return [...new Set([DEFAULT_DATABASE, ...(await this.namesIn(this.catalog))])].sort();
  }

  async database(name: string): Promise<DatabaseEntry | undefined> {
    if (name === DEFAULT_DATABASE) return { location: this.root, comment: 'default database', properties: {} };
    return isStorableName(name) ? this.read(this.pathOf(name)) : undefined;
  }

  /** Gives false if there is one. */
  async addDatabase(name: string, entry: DatabaseEntry): Promise<boolean> {
    return (await this.change<DatabaseEntry>(this.pathOf(name), (current) => current ?? entry)) === undefined;
  }

  async removeDatabase(name: string, { location }: DatabaseEntry): Promise<void> {
    await this.change<DatabaseEntry>(this.pathOf(name), async () => {
      const [table] = await this.entryNames(name);
      if (table !== undefined) throw concurrentWrite(`The database \`${name}\``, `\`${table}\` was just created in it`);
      await (await this.fileSystem()).remove(joinPath(this.catalog, name));
      return undefined;
    });
    await (await fileSystemOf(location, this.settings)).removeIfEmpty(location);
  }

  async entryNames(database: string): Promise<string[]> {
    return isStorableName(database) ? this.namesIn(joinPath(this.catalog, database)) : [];
  }

  async entry(database: string, name: string): Promise<CatalogEntry | undefined> {
    return isStorableName(database) && isStorableName(name) ? this.read(this.pathOf(database, name)) : undefined;
  }

  /** Gives the entry that was there. */
  changeEntry(database: string, name: string, change: Change<CatalogEntry>): Promise<CatalogEntry | undefined> {
    return this.change<CatalogEntry>(this.pathOf(database, name), async (current) => {
      const next = await change(current);
      if (next === undefined || (await this.database(database)) !== undefined) return next;
      throw new SparkError('SCHEMA_NOT_FOUND', `The database \`${database}\` has been dropped.`);
    });
  }

  /** The data stays where it is. Gives false if the new name is taken. */
  renameEntry(database: string, from: string, to: string): Promise<boolean> {
    const paths = [from, to].map((name) => this.pathOf(database, name));
    return this.locked(async (files) => {
      if ((await files.status(paths[1])) !== null) return false;
      const note = JSON.stringify({ version: 1, files: paths.map((path) => relativePath(this.catalog, path)) });
      await files.createIfAbsent(joinPath(this.catalog, RENAMING), Buffer.from(note));
      try {
        await files.rename(paths[0], paths[1]);
      } finally {
        await this.endRename(files).catch(() => {});
      }
      return true;
    });
  }

  /** Claims a folder for a managed table: the first of `name`, `name-2` and so on that holds nothing. */
  async claimFolder(database: DatabaseEntry, name: string): Promise<string> {
    const files = await fileSystemOf(database.location, this.settings);
    for (let attempt = 1; ; attempt++) {
      const folder = joinPath(database.location, attempt === 1 ? name : `${name}-${attempt}`);
      if ((await files.status(folder)) !== null) continue;
      // An object store has no empty folders.
      if (await files.createIfAbsent(joinPath(folder, '_SUCCESS'), new Uint8Array(0))) return folder;
    }
  }

  async removeFolder(folder: string): Promise<void> {
    await (await fileSystemOf(folder, this.settings)).remove(folder);
  }

  private fileSystem(): Promise<FileSystem> {
    return fileSystemOf(this.root, this.settings);
  }

  private pathOf(...names: string[]): string {
    names.forEach(requireStorableName);
    return joinPath(this.catalog, names.join('/') + SUFFIX);
  }

  private async namesIn(folder: string): Promise<string[]> {
    const files = (await (await this.fileSystem()).list(folder)).map((file) => baseName(file.path));
    return files
      .filter((name) => name.endsWith(SUFFIX))
      .map((name) => name.slice(0, -SUFFIX.length))
      .sort();
  }

  private async read<Entry extends Stored>(path: string): Promise<Entry | undefined> {
    const bytes = await readWholeFile(await this.fileSystem(), path);
    return bytes === null ? undefined : decodeEntry(bytes, path, this.root);
  }

  private change<Entry extends Stored>(path: string, change: Change<Entry>): Promise<Entry | undefined> {
    return this.locked(async (files, drafts, requireLock) => {
      const current = await this.read<Entry>(path);
      const next = await change(current);
      if (next === current) return current;
      if (next === undefined) {
        await requireLock();
        await files.removeFile(path);
        return current;
      }
      const [draft, bytes] = [joinPath(drafts, baseName(path)), encodeEntry(next, this.root)];
      if (current !== undefined && Buffer.from(encodeEntry(current, this.root)).equals(bytes)) return current;
      // What could not be read again is not stored.
      decodeEntry(bytes, path, this.root);
      await writeWholeFile(files, draft, bytes);
      await requireLock();
      await files.makeDirectory(parentPath(path));
      await files.rename(draft, path).catch(async (error) => {
        // On an object store, the copy is what counts.
        if (!(await readWholeFile(files, path))?.equals(bytes)) throw error;
      });
      return current;
    });
  }

  private async locked<T>(
    change: (files: FileSystem, drafts: string, requireLock: () => Promise<void>) => Promise<T>,
  ): Promise<T> {
    const files = await this.fileSystem();
    return exclusively(joinPath(this.catalog, LOCK_FOLDER), this.settings, async (drafts, requireLock) => {
      await this.endRename(files);
      return change(files, drafts, requireLock);
    });
  }

  /** Undoes half a rename, since dropping either of two entries would remove the files of both. */
  private async endRename(files: FileSystem): Promise<void> {
    const note = await readWholeFile(files, joinPath(this.catalog, RENAMING));
    if (note === null) return;
    const [from, to] = (JSON.parse(note.toString()).files as string[]).map((name) => joinPath(this.catalog, name));
    if ((await files.status(from)) !== null) await files.removeFile(to);
    await files.removeFile(joinPath(this.catalog, RENAMING));
  }
}
