// The permanent catalog: one small file for each database, table and view, beside the data of managed tables.
//
// A file is replaced by a rename, and is written only after the data that it describes. So a crash leaves the old entry
// or the new one, and at worst a folder that no entry names, which is never reused or removed.
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import type { SettingValues } from '../../../packages/settings/setting.ts';
import type { FileSystem } from '../../../packages/storage/file-system.ts';
import { fileSystemOf, readRange, withFile, writeWholeFile } from '../../../packages/storage/file-systems.ts';
import { baseName, joinPath, parentPath, qualifyPath } from '../../../packages/storage/paths.ts';
import { WAREHOUSE_DIRECTORY } from '../settings.ts';
import { type CatalogEntry, type DatabaseEntry, DEFAULT_DATABASE } from './catalog-entries.ts';
import { decodeEntry, encodeEntry } from './stored-entries.ts';

/** No table's folder has a dot in its name, and only a database's ends in `.db`. */
const CATALOG_FOLDER = '_kindling.catalog';
const SUFFIX = '.json';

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

  saveDatabase(name: string, entry: DatabaseEntry): Promise<void> {
    return this.write(this.pathOf(name), entry);
  }

  /** It must have no tables left. */
  async removeDatabase(name: string, { location }: DatabaseEntry): Promise<void> {
    const files = await this.fileSystem();
    await files.remove(this.pathOf(name));
    await files.remove(joinPath(this.catalog, name));
    await (await fileSystemOf(location, this.settings)).removeIfEmpty(location);
  }

  async entryNames(database: string): Promise<string[]> {
    return isStorableName(database) ? this.namesIn(joinPath(this.catalog, database)) : [];
  }

  async entry(database: string, name: string): Promise<CatalogEntry | undefined> {
    return isStorableName(database) && isStorableName(name) ? this.read(this.pathOf(database, name)) : undefined;
  }

  saveEntry(database: string, name: string, entry: CatalogEntry): Promise<void> {
    return this.write(this.pathOf(database, name), entry);
  }

  async removeEntry(database: string, name: string): Promise<void> {
    await (await this.fileSystem()).remove(this.pathOf(database, name));
  }

  /** The data stays where it is. */
  async renameEntry(database: string, from: string, to: string): Promise<void> {
    await (await this.fileSystem()).rename(this.pathOf(database, from), this.pathOf(database, to));
  }

  /** Claims a folder for a managed table: the first of `name`, `name-2` and so on that holds nothing. */
  async claimFolder(database: DatabaseEntry, name: string): Promise<string> {
    const files = await fileSystemOf(database.location, this.settings);
    for (let attempt = 1; ; attempt++) {
      const folder = joinPath(database.location, attempt === 1 ? name : `${name}-${attempt}`);
      if ((await files.status(folder)) !== null) continue;
      // An object store has no empty folders.
      await writeWholeFile(files, joinPath(folder, '_SUCCESS'), new Uint8Array(0));
      return folder;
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

  private async read<Entry extends CatalogEntry | DatabaseEntry>(path: string): Promise<Entry | undefined> {
    const status = await (await this.fileSystem()).status(path);
    if (status === null) return undefined;
    return decodeEntry(
      await withFile(status, this.settings, (input) => readRange(input, 0, status.size)),
      path,
      this.root,
    );
  }

  private async write(path: string, entry: CatalogEntry | DatabaseEntry): Promise<void> {
    const files = await this.fileSystem();
    const draft = joinPath(parentPath(path), `.${crypto.randomUUID()}.draft`);
    await writeWholeFile(files, draft, encodeEntry(entry, this.root));
    await files.rename(draft, path);
  }
}
