// The files that every task can open, as given to `addFile`.
import { SparkError } from '../../diagnostics/spark-error.ts';
import type { SettingValues } from '../../settings/setting.ts';
import { pathNotFound } from '../../storage/file-errors.ts';
import { fileSystemOf, readRange, withFile } from '../../storage/file-systems.ts';
import { baseName, qualifyPath } from '../../storage/paths.ts';
import type { BroadcastHandle } from '../engine.ts';
import type { StageCode } from '../messages.ts';
import { addedFilesOnDriver } from '../task-context.ts';
import type { BroadcastRegistry } from './broadcast-registry.ts';

export class AddedFiles {
  /** Settles when the files added so far have been read. */
  reading?: Promise<void>;
  private readonly sources = new Map<string, string>();
  private readonly handles = new Map<string, BroadcastHandle<Uint8Array>>();

  constructor(
    private readonly settings: SettingValues,
    private readonly broadcasts: BroadcastRegistry,
  ) {}

  list(): StageCode['files'] {
    return Array.from(this.handles, ([name, { broadcastId }]) => [name, broadcastId]);
  }

  /** Later actions wait for the file, whether or not the caller does. */
  add(given: string, recursive: boolean): Promise<void> {
    const added = this.read(qualifyPath(given, this.settings), recursive);
    const reading = Promise.allSettled([this.reading, added]).then(() => {
      if (this.reading === reading) this.reading = undefined;
    });
    this.reading = reading;
    return added.then();
  }

  private async read(path: string, recursive: boolean): Promise<void> {
    const name = baseName(path);
    const earlier = this.sources.get(name);
    if (earlier === path) return;
    if (earlier !== undefined) {
      throw new SparkError(
        'FILE_ALREADY_ADDED',
        `Cannot add ${path}: ${earlier} has the same name. Rename one of them.`,
      );
    }
    this.sources.set(name, path);
    addedFilesOnDriver.set(name, path);
    try {
      for (const [relative, bytes] of await this.contentsOf(path, recursive)) {
        this.handles.set(relative, this.broadcasts.plain(bytes).handle);
      }
    } catch (error) {
      this.sources.delete(name);
      addedFilesOnDriver.delete(name);
      throw error;
    }
  }

  private async contentsOf(path: string, recursive: boolean): Promise<Map<string, Uint8Array>> {
    const fileSystem = await fileSystemOf(path, this.settings);
    const top = await fileSystem.status(path);
    if (top === null) throw pathNotFound(path);
    if (top.isDirectory && !recursive) {
      throw new SparkError(
        'UNSUPPORTED_ADD_FILE.DIRECTORY',
        `${path} is a folder. To add all of it, use addFile(path, true).`,
      );
    }
    const contents = new Map<string, Uint8Array>();
    const entries = [{ name: baseName(path), file: top }];
    for (const { name, file } of entries) {
      if (!file.isDirectory)
        contents.set(name, await withFile(file, this.settings, (input) => readRange(input, 0, file.size)));
      for (const child of file.isDirectory ? await fileSystem.list(file.path) : []) {
        entries.push({ name: `${name}/${baseName(child.path)}`, file: child });
      }
    }
    return contents;
  }
}
