// Writes an application's events to a file as they happen. A log for HDFS or S3 is copied there at the end.
import { appendFileSync, closeSync, createReadStream, mkdirSync, mkdtempSync, openSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { log } from '../../diagnostics/log.ts';
import { SparkError } from '../../diagnostics/spark-error.ts';
import type { SettingValues } from '../../settings/setting.ts';
import { fileSystemOf } from '../../storage/file-systems.ts';
import { joinPath, qualifyPath, splitPath } from '../../storage/paths.ts';
import type { ApplicationEvent } from '../events.ts';
import { Redactor } from '../redactor.ts';
import { EVENT_LOG_DIRECTORY } from '../settings.ts';
import { HEADER, LOG_SUFFIX } from './format.ts';

/** A reader relies on these, and a short secret might spell one. */
const STRUCTURAL_FIELD = /^(type|status|kind|locality|level|.*Id|spark\.redaction\.regex)$/;
const FLUSH_DELAY = 500;
const FLUSH_LENGTH = 1 << 18;
/** As in Spark: a log holds queries and errors, which are not for everyone. */
const OWNER_AND_GROUP = 0o660;

export class EventLogWriter {
  private readonly redactor: Redactor;
  private readonly destination: string;
  /** The local folder that holds the log until it is copied to a remote destination. */
  private readonly spool?: string;
  private readonly path: string;
  private file?: number;
  private pending = '';
  private closing?: Promise<void>;

  /** `collectLast` is called before the log is closed, to record the events that are still held back. */
  constructor(
    appId: string,
    private readonly settings: SettingValues,
    private readonly collectLast: () => void,
  ) {
    const directory = qualifyPath(EVENT_LOG_DIRECTORY.get(settings), settings);
    this.redactor = new Redactor(settings);
    this.destination = joinPath(directory, appId + LOG_SUFFIX);
    try {
      if (splitPath(directory).scheme === 'file') mkdirSync(directory, { recursive: true });
      else this.spool = mkdtempSync(join(tmpdir(), 'kindling-events-'));
      this.path = join(this.spool ?? directory, appId + LOG_SUFFIX);
      this.file = openSync(this.path, 'wx', OWNER_AND_GROUP);
    } catch (cause) {
      const problem = `No event log can be written in ${directory}: ${(cause as Error).message}`;
      throw new SparkError('CANNOT_WRITE_EVENT_LOG', `${problem}. Set spark.eventLog.dir.`, { cause });
    }
    this.append(JSON.stringify(HEADER));
    process.once('exit', this.finish);
    if (this.spool !== undefined) process.once('beforeExit', this.close);
  }

  record(event: ApplicationEvent, time: number): void {
    // The end is written last, where a list of logs can find it without reading them through.
    if (this.file === undefined || event.type === 'applicationEnd') return;
    const settings = event.type === 'applicationStart' ? { settings: this.redactor.settings(event.settings) } : {};
    const hasFreeText = event.type !== 'taskStart' && (event.type !== 'taskEnd' || event.errorMessage !== undefined);
    this.append(JSON.stringify({ time, ...event, ...settings }, hasFreeText ? this.hideSecrets : undefined));
  }

  readonly close = (): Promise<void> => {
    this.finish();
    process.off('beforeExit', this.close);
    this.closing ??= this.upload().catch((error: Error) =>
      log.warn(`The event log was not copied to ${this.destination}, and stays at ${this.path}: ${error.message}`),
    );
    return this.closing;
  };

  private readonly hideSecrets = (key: string, value: unknown): unknown =>
    typeof value === 'string' && !STRUCTURAL_FIELD.test(key) ? this.redactor.text(value) : value;

  /** Synchronous, because it also runs when a script exits without stopping its context. */
  private readonly finish = (): void => {
    process.off('exit', this.finish);
    if (this.file === undefined) return;
    this.collectLast();
    this.append(JSON.stringify({ time: Date.now(), type: 'applicationEnd' }));
    this.flush();
    this.closeFile();
  };

  private append(line: string): void {
    if (this.pending === '') setTimeout(() => this.flush(), FLUSH_DELAY).unref();
    this.pending += `${line}\n`;
    if (this.pending.length > FLUSH_LENGTH) this.flush();
  }

  /** A full disk ends the log, and not the application. */
  private flush(): void {
    const text = this.pending;
    this.pending = '';
    try {
      if (this.file !== undefined && text !== '') appendFileSync(this.file, text);
    } catch (error) {
      log.warn(`The event log ${this.path} ends here: ${(error as Error).message}`);
      this.closeFile();
    }
  }

  private closeFile(): void {
    if (this.file !== undefined) closeSync(this.file);
    this.file = undefined;
  }

  private async upload(): Promise<void> {
    if (this.spool === undefined) return;
    const output = await (await fileSystemOf(this.destination, this.settings)).create(this.destination);
    try {
      for await (const bytes of createReadStream(this.path, { highWaterMark: 1 << 22 })) await output.write(bytes);
      await output.close();
    } catch (error) {
      await output.abort();
      throw error;
    }
    rmSync(this.spool, { recursive: true, force: true });
  }
}
