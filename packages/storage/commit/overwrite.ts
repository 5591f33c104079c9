// Which files an overwrite replaces, and whether it still may.
//
// It replaces only files that were there when it began and, if it reads them, when they were listed. If another write has
// changed them since, the overwrite would undo that write unseen, so it is refused.
import { SparkError } from '../../diagnostics/spark-error.ts';
import { concurrentWrite } from '../file-errors.ts';
import type { FileStatus } from '../file-system.ts';
import { listFiles } from '../listing.ts';
import { fixedPart, joinPath, overlap, relativePath } from '../paths.ts';
import type { Journal } from './commit-journal.ts';
import { type Contents, type Destination, isDataPath } from './destination.ts';
import type { OutputRequest } from './output-request.ts';
import { foldersOf, type Turn } from './turn.ts';

export class Overwrite {
  readonly replaced: readonly string[];
  private readonly inScope: (relative: string) => boolean;

  constructor(
    private readonly destination: Destination,
    private readonly request: OutputRequest,
    private readonly atStart: Contents,
    added: readonly string[],
  ) {
    this.inScope = request.replaces?.(added) ?? (() => true);
    const link = foldersOf(added).find((folder) => atStart.files.get(folder)?.isLink);
    if (link !== undefined) {
      throw new SparkError(
        'UNSUPPORTED_OVERWRITE.PATH',
        `${destination.at(link)} is a link, and an overwrite does not follow links. Remove it, or write to its target.`,
      );
    }
    const kept = new Set(added);
    const isReplaced = ([relative, { isDirectory }]: [string, FileStatus]): boolean =>
      !kept.has(relative) && this.inScope(isDirectory ? `${relative}/` : relative);
    this.replaced = [...atStart.files].filter(isReplaced).map(([relative]) => relative);
  }

  /** Call it in the job's turn. */
  async verify(turn: Turn): Promise<void> {
    const { destination, request } = this;
    let now = await destination.contents();
    // A job that writes to a folder within this one, or to the table around it, takes turns there and not here.
    const meeting = now.journals.filter((journal) => journal.folder !== destination.path && this.meets(journal));
    for (const journal of meeting) {
      if (await turn.isAlive(journal)) {
        throw concurrentWrite(destination.path, `another write to ${journal.folder} is being committed`);
      }
      await turn.clear(journal);
    }
    if (meeting.length > 0) now = await destination.contents();
    this.requireSame(this.atStart.files.values(), now.files.values(), 'the overwrite began');

    for (const { paths, files } of request.inputs ?? []) {
      if (!paths.some((path) => overlap(fixedPart(path), destination.path))) continue;
      const listedNow = await listFiles(paths, request.settings, { allowMissing: true, ownJobId: turn.place.jobId });
      this.requireSame(files, listedNow, 'the query listed its input');
    }
  }

  private covers(path: string): boolean {
    const relative = relativePath(this.destination.path, path);
    return relative !== null && isDataPath(relative) && this.inScope(relative);
  }

  private meets({ folder, added, replaced }: Journal): boolean {
    return [added, replaced].some((paths) => paths.some((relative) => this.covers(joinPath(folder, relative))));
  }

  private requireSame(before: Iterable<FileStatus>, after: Iterable<FileStatus>, since: string): void {
    const states = (files: Iterable<FileStatus>): Map<string, string> =>
      new Map(
        [...files]
          .filter(({ path }) => this.covers(path))
          .map(({ path, size, modified, isDirectory }) => [path, isDirectory ? '' : `${size} ${modified}`]),
      );
    const [then, now] = [states(before), states(after)];
    const changed = [...now.keys(), ...then.keys()].find((path) => then.get(path) !== now.get(path));
    if (changed === undefined) return;
    const how = !then.has(changed) ? 'added' : now.has(changed) ? 'changed' : 'removed';
    throw concurrentWrite(this.destination.path, `another write has ${how} ${changed} since ${since}`);
  }
}
