// The terminal of the SQL shell: lines on request, whether they were typed ahead or not, and a history of statements.
import { createInterface, type Interface } from 'node:readline/promises';
import { HISTORY_SIZE, type HistoryFile } from './history-file.ts';
import type { Completions } from './sql-completer.ts';

export interface EditorOptions {
  readonly historyFile: HistoryFile;
  complete(before: string, after: string): Promise<Completions>;
  interrupted(): void;
}

export class LineEditor {
  private readonly terminal: Interface;
  private readonly typedAhead: string[] = [];
  /** Newest first. */
  private entries: string[];
  /** Readline's own list, which it adds each line to. It is kept equal to `entries`. */
  private readonly recallable: string[];
  private isClosed = false;
  private wake?: () => void;

  constructor(private readonly options: EditorOptions) {
    this.entries = options.historyFile.load();
    this.recallable = [...this.entries];
    this.terminal = createInterface({
      input: process.stdin,
      output: process.stdout.isTTY ? process.stdout : process.stderr,
      history: this.recallable,
      historySize: HISTORY_SIZE,
      completer: (before: string) => this.complete(before),
    });
    this.terminal
      .on('history', () => this.offerEntries())
      .on('SIGINT', () => this.interrupt())
      .on('SIGCONT', () => this.terminal.prompt(true))
      .on('line', (line) => {
        this.typedAhead.push(line);
        this.wake?.();
      })
      .on('close', () => {
        this.isClosed = true;
        this.wake?.();
      });
  }

  /** Gives nothing at the end of the input. `prompt` is asked again after Ctrl-C. */
  async read(prompt: () => string): Promise<string | undefined> {
    while (this.typedAhead.length === 0 && !this.isClosed) {
      this.terminal.setPrompt(prompt());
      this.terminal.prompt(true);
      await new Promise<void>((resolve) => {
        this.wake = resolve;
      });
      this.wake = undefined;
      this.terminal.setPrompt('');
    }
    return this.typedAhead.shift();
  }

  remember(entry: string): void {
    if (entry === '' || entry === this.entries[0]) return;
    this.entries = [entry, ...this.entries.slice(0, HISTORY_SIZE - 1)];
    this.offerEntries();
    this.options.historyFile.add(entry);
  }

  /** Gives whether there was anything. */
  dropTypedAhead(): boolean {
    return this.typedAhead.splice(0).some((line) => line.trim() !== '');
  }

  close(): void {
    this.terminal.close();
  }

  private offerEntries(): void {
    this.recallable.splice(0, Infinity, ...this.entries);
  }

  /** Tab at the start of a line indents it. */
  private async complete(before: string): Promise<Completions> {
    if (before.trim() === '') return [['  '], ''];
    return this.options.complete(before, this.terminal.line.slice(before.length));
  }

  private interrupt(): void {
    const { terminal } = this;
    if (this.wake !== undefined) {
      // Entering the line is the only way to leave it on the screen and start a new one.
      terminal.write(null, { ctrl: true, name: 'e' });
      terminal.write('^C\n');
    } else if (terminal.line !== '') {
      terminal.write('\n');
    }
    this.dropTypedAhead();
    this.options.interrupted();
  }
}
