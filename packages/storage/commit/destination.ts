// What a writer needs to know of the folder that it writes to.
import { homedir } from 'node:os';
import { SparkError } from '../../diagnostics/spark-error.ts';
import { mapConcurrently } from '../concurrently.ts';
import type { FileStatus, FileSystem } from '../file-system.ts';
import { baseName, joinPath, parentPath, qualifyPath, relativePath, splitPath } from '../paths.ts';
import { isCommitRecord, type Journal } from './commit-journal.ts';
import { FolderView, isHiddenName, isPartitionFolder } from './folder-view.ts';
import { SUCCESS } from './turn.ts';
import { TEMPORARY } from './workspace.ts';

export interface Contents {
  /** By relative path, hidden ones too. A link to a folder is one file. */
  readonly files: ReadonlyMap<string, FileStatus>;
  /** Those of the folder, of the folders within it, and of the table that it is a partition of. */
  readonly journals: readonly Journal[];
  /** The folders in which jobs have workspaces. */
  readonly workplaces: readonly string[];
}

/** A folder with one of these holds the files that the log names, and no others. */
const TABLE_LOGS = ['_delta_log', '_spark_metadata', '.hoodie'];

const isLeftOver = (entry: FileStatus): boolean =>
  isCommitRecord(entry) || baseName(entry.path) === TEMPORARY || /\/\.[\da-f-]{36}\.draft$/.test(entry.path);

export const isDataPath = (relative: string): boolean => !relative.split('/').some(isHiddenName);

const folded = (name: string): string => name.normalize().toLowerCase();

export class Destination {
  constructor(
    readonly fileSystem: FileSystem,
    readonly path: string,
    private readonly jobId: string,
  ) {}

  at(relative: string): string {
    return joinPath(this.path, relative);
  }

  async contents(): Promise<Contents> {
    const view = new FolderView(this.fileSystem, this.jobId);
    const files = new Map<string, FileStatus>();
    const workplaces: string[] = [];
    for (let level = [this.path]; level.length > 0; ) {
      const entries = (await mapConcurrently(level, (folder) => view.entries(folder))).flat();
      level = [];
      for (const entry of entries) {
        const relative = relativePath(this.path, entry.path) as string;
        if (baseName(relative) === TEMPORARY && entry.isDirectory) workplaces.push(parentPath(entry.path));
        else if (entry.isDirectory && !entry.isLink) level.push(entry.path);
        else if (relative !== SUCCESS && !isCommitRecord(entry)) files.set(relative, entry);
      }
    }
    return { files, journals: view.journals, workplaces };
  }

  /** Whether the folder holds nothing but the traces of writes that have not been committed. */
  async isUnfinished(): Promise<boolean> {
    const view = new FolderView(this.fileSystem, this.jobId);
    const holdsOutput = async (entries: readonly FileStatus[]): Promise<boolean> => {
      for (const entry of entries.filter((each) => !isLeftOver(each))) {
        if (!entry.isDirectory || entry.isLink || (await holdsOutput(await view.entries(entry.path)))) return true;
      }
      return false;
    };
    const entries = await view.entries(this.path);
    const isCommitted = view.journals.some(({ folder, verdict }) => folder === this.path && verdict === 'committed');
    return entries.some(isLeftOver) && !isCommitted && !(await holdsOutput(entries));
  }

  /** The relative path of one data file that shows how the folder is laid out, without a look at all of it. */
  async typicalFile(): Promise<string | undefined> {
    const view = new FolderView(this.fileSystem, this.jobId);
    const search = async (folder: string): Promise<FileStatus | undefined> => {
      const all = await view.entries(folder);
      const log = all.find(({ path }) => TABLE_LOGS.includes(baseName(path)));
      if (log !== undefined) {
        throw new SparkError(
          'INCOMPATIBLE_TABLE_LAYOUT',
          `${log.path} says which files count there, so its readers would not see plain ones. Write to another folder.`,
        );
      }
      const entries = all.filter(({ path }) => !isHiddenName(baseName(path)));
      for (const { path, isDirectory } of entries) {
        const found = isDirectory && isPartitionFolder(path) ? await search(path) : undefined;
        if (found !== undefined) return found;
      }
      const files = entries.filter(({ isDirectory, size }) => !isDirectory && size > 0);
      return files.find(({ path }) => baseName(path).startsWith('part-')) ?? files[0];
    };
    const file = await search(this.path);
    return file && (relativePath(this.path, file.path) as string);
  }

  /** On a disk that ignores case, the rows of `k=a` would land in `k=A`, and be read back as that. */
  async makeFolders(relatives: readonly string[]): Promise<void> {
    const folders = relatives.map((relative) => this.at(relative));
    await mapConcurrently(folders, (folder) => this.fileSystem.makeDirectory(folder));
    if (!this.fileSystem.mayIgnoreCase) return;

    const present = new Set<string>();
    for (const parent of new Set(folders.map(parentPath))) {
      for (const { path } of await this.fileSystem.list(parent)) present.add(path);
    }
    const valueIn = (path: string): string => baseName(path).replace(/^[^=]*=/, '');
    for (const folder of folders.filter((each) => !present.has(each))) {
      const other = [...present].find((path) => folded(path) === folded(folder));
      if (other === undefined || valueIn(other) === valueIn(folder)) continue;
      throw new SparkError(
        'INVALID_PARTITION_VALUE',
        `This disk takes ${folder} for ${baseName(other)}, so their rows could not be told apart. ` +
          'Spell the values alike, as with lower(), or write to a disk that minds case.',
      );
    }
  }

  refuseIfVital(): void {
    const holds = (path: string): boolean => relativePath(this.path, joinPath(qualifyPath(path), '')) !== null;
    const { scheme, pathname } = splitPath(this.path);
    if (scheme === 'file' ? !holds(process.cwd()) && !holds(homedir()) : pathname !== '/') return;
    throw new SparkError(
      'UNSUPPORTED_OVERWRITE.PATH',
      `Overwriting ${this.path} would empty a root, home or working folder. Write to a folder inside it.`,
    );
  }
}
