// What was typed in earlier shells: a file in the home folder with one entry a line, oldest first.
import { appendFileSync, readFileSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { log } from '../../diagnostics/log.ts';
import type { Redactor } from '../../ui/redactor.ts';

export const HISTORY_SIZE = 1000;
const OWNER_ONLY = { mode: 0o600 };

/** Entries are appended as they are made, so shells that run side by side keep each other's. */
export class HistoryFile {
  private readonly path: string;

  constructor(
    name: string,
    private readonly redactor: Redactor,
  ) {
    this.path = join(homedir(), name);
  }

  /** Newest first, as readline wants them. */
  load(): string[] {
    try {
      const entries = readFileSync(this.path, 'utf8').split('\n').filter(Boolean);
      const recent = entries.slice(-HISTORY_SIZE);
      if (entries.length > 2 * HISTORY_SIZE) writeFileSync(this.path, `${recent.join('\n')}\n`, OWNER_ONLY);
      return recent.reverse();
    } catch (error) {
      log.debug(`No history was read: ${(error as Error).message}`);
      return [];
    }
  }

  /** Leaves out what seems to hold a secret. A shell works without a home folder to write to. */
  add(entry: string): void {
    if (entry.trim() === '' || this.redactor.text(entry) !== entry) return;
    try {
      appendFileSync(this.path, `${entry}\n`, OWNER_ONLY);
    } catch (error) {
      log.debug(`The history was not saved: ${(error as Error).message}`);
    }
  }
}
