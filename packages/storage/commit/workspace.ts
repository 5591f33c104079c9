// A job's own files under `_temporary`: the folder `ID` for its tasks, and beside it `ID.owner` and `ID.beat`, by which
// other programs tell whether its driver still runs.
import { readlinkSync } from 'node:fs';
import { hostname } from 'node:os';
import type { FileSystem } from '../file-system.ts';
import { readWholeFile, writeWholeFile } from '../file-systems.ts';
import { baseName, joinPath } from '../paths.ts';

export const TEMPORARY = '_temporary';

const VERSION = 1;
const BEATS_IN_A_LEASE = 4;

/** The work of a job that is merely silent is in nobody's way, so it is kept far longer than a lease. */
const ABANDONED_MS = 24 * 3_600_000;

let thisMachine: string | undefined;

/** Where a process id means something. Containers may share a host's name, but then not their ids. */
function machine(): string {
  try {
    thisMachine ??= `${hostname()} ${readlinkSync('/proc/self/ns/pid')}`;
  } catch {
    thisMachine = hostname();
  }
  return thisMachine;
}

function hasEnded(owner: Buffer): boolean {
  try {
    const { machine: its, pid } = JSON.parse(owner.toString());
    if (its === machine()) process.kill(pid, 0);
    return false;
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'ESRCH';
  }
}

export class Workspace {
  readonly directory: string;
  private readonly ownerPath: string;
  private readonly beatPath: string;
  private timer: NodeJS.Timeout | undefined;
  private beating: Promise<void> = Promise.resolve();

  constructor(
    readonly fileSystem: FileSystem,
    readonly folder: string,
    readonly jobId: string = crypto.randomUUID(),
  ) {
    this.directory = joinPath(folder, `${TEMPORARY}/${jobId}`);
    this.ownerPath = `${this.directory}.owner`;
    this.beatPath = `${this.directory}.beat`;
  }

  async open(lease: number): Promise<void> {
    const owner = JSON.stringify({ version: VERSION, machine: machine(), pid: process.pid });
    await writeWholeFile(this.fileSystem, this.ownerPath, Buffer.from(owner));
    await this.fileSystem.makeDirectory(this.directory);
    this.timer = setInterval(() => void this.beat(), lease / BEATS_IN_A_LEASE).unref();
  }

  /** Whoever undoes a job's commit removes its workspace, so a driver that wakes up late learns of it here. */
  async isIntact(): Promise<boolean> {
    return (await this.fileSystem.status(this.ownerPath)) !== null;
  }

  /** The time by the storage's clock, which is the one that dates other jobs' beats. */
  async now(): Promise<number> {
    await this.beat();
    return (await this.lastSeen()) ?? Date.now();
  }

  /** Whether the driver has ended, or has been silent for longer than `patience`. */
  async isAbandoned(patience: number, now: () => number | Promise<number>): Promise<boolean> {
    const owner = await readWholeFile(this.fileSystem, this.ownerPath);
    if (owner === null || hasEnded(owner)) return true;
    return (await now()) - ((await this.lastSeen()) ?? 0) > patience;
  }

  async remove(): Promise<void> {
    clearInterval(this.timer);
    await this.beating;
    try {
      await this.fileSystem.remove(this.directory);
      await this.fileSystem.removeFile(this.beatPath);
    } finally {
      await this.fileSystem.removeFile(this.ownerPath);
    }
  }

  private beat(): Promise<void> {
    const write = (): Promise<void> => writeWholeFile(this.fileSystem, this.beatPath, Buffer.from(`${Date.now()}`));
    this.beating = this.beating.then(write).catch(() => {});
    return this.beating;
  }

  private async lastSeen(): Promise<number | undefined> {
    return ((await this.fileSystem.status(this.beatPath)) ?? (await this.fileSystem.status(this.ownerPath)))?.modified;
  }
}

/** Removes what dead jobs have left in a folder. With `alsoUnowned`, that of other engines and of version 0.1 too. */
export async function sweepWorkspaces(fileSystem: FileSystem, folder: string, alsoUnowned: boolean): Promise<void> {
  const temporary = joinPath(folder, TEMPORARY);
  const names = new Set((await fileSystem.list(temporary)).map(({ path }) => baseName(path)));
  for (const jobId of new Set([...names].map((name) => name.replace(/(?<=\w)\.(owner|beat)$/, '')))) {
    if (!alsoUnowned && !names.has(`${jobId}.owner`)) continue;
    const workspace = new Workspace(fileSystem, folder, jobId);
    if (await workspace.isAbandoned(ABANDONED_MS, Date.now)) await workspace.remove();
  }
  await fileSystem.removeIfEmpty(temporary);
}
