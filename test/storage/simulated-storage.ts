// An object store in memory, shared by simulated programs. A seed decides whose request is served next, and which
// programs die, stall or lose a reply. It stands in for the local disk while a simulation runs.
import { AsyncLocalStorage } from 'node:async_hooks';
import { fileChanged, fileVanished } from '../../packages/storage/file-errors.ts';
import { localFileSystem } from '../../packages/storage/local/local-file-system.ts';

/** A lease is 60 s, so a program that waits for a few hundred requests of others is given up. */
const REQUEST_MS = 250;

export class Simulation {
  readonly objects = new Map<string, { bytes: Buffer; modified: number }>();
  private readonly program = new AsyncLocalStorage<{ fate: string; left: number; wakes: number }>();
  private readonly waiting = [];
  private readonly start = Date.now();
  private step = 0;

  constructor(private seed: number) {}

  /** A whole number below `limit`. */
  random(limit: number): number {
    this.seed = (Math.imul(this.seed, 1664525) + 1013904223) >>> 0;
    return Math.floor((((this.seed ^ (this.seed >>> 15)) >>> 0) / 2 ** 32) * limit);
  }

  pick<T>(...choices: T[]): T {
    return choices[this.random(choices.length)];
  }

  /** Runs `body` as a program that meets its fate after some requests. Gives `ok`, `died`, or its error's class. */
  async spawn(body, fate = this.pick('none', 'none', 'dies', 'stalls', 'is denied', 'loses a reply')) {
    const program = { fate, left: this.random(45), wakes: this.step + this.random(120) };
    try {
      await this.program.run(program, body);
      return 'ok';
    } catch (error) {
      if (fate === 'dies' && program.left < 0) return 'died';
      if (error.errorClass === undefined && !error.isPlanned) throw error;
      return error.errorClass ?? 'denied';
    }
  }

  async run<T>(body: () => Promise<T>): Promise<T> {
    const original = { ...localFileSystem };
    const hex = (length) => Array.from({ length }, () => this.random(16).toString(16)).join('');
    const ids = jest.spyOn(crypto, 'randomUUID').mockImplementation(() => [8, 4, 4, 4, 12].map(hex).join('-'));
    const warnings = jest.spyOn(process.stderr, 'write').mockReturnValue(true);
    Object.assign(localFileSystem, this.fileSystem());
    let isOver = false;
    const result = body().finally(() => (isOver = true));
    result.catch(() => {});
    try {
      while (!isOver) {
        await new Promise(setImmediate);
        if (++this.step > 100_000) throw new Error('The programs make no progress.');
        const awake = this.waiting.filter(({ program }) => (program?.wakes ?? 0) <= this.step);
        if (awake.length > 0) this.waiting.splice(this.waiting.indexOf(this.pick(...awake)), 1)[0].serve();
      }
      return await result;
    } finally {
      Object.assign(localFileSystem, original);
      for (const mock of [ids, warnings]) mock.mockRestore();
      this.program.disable();
    }
  }

  private async request<T>(effect: () => T): Promise<T> {
    const program = this.program.getStore();
    const left = program === undefined ? 1 : program.left--;
    const fate = left === 0 || (left < 0 && program.fate === 'dies') ? program.fate : 'none';
    if (fate === 'stalls') program.wakes = this.step + 200 + this.random(600);
    await new Promise((serve) => this.waiting.push({ program, serve }));
    const result = fate === 'dies' || fate === 'is denied' ? undefined : effect();
    if (fate === 'none' || fate === 'stalls') return result;
    throw Object.assign(new Error(`The program ${fate}.`), { isPlanned: true });
  }

  private fileSystem() {
    const { objects } = this;
    const put = (path, bytes) => objects.set(path, { bytes, modified: this.start + this.step * REQUEST_MS });
    const below = (path) => [...objects.keys()].filter((key) => key.startsWith(`${path}/`));
    const statusOf = (path) => {
      const { bytes, modified } = objects.get(path) ?? {};
      if (bytes !== undefined) return { path, size: bytes.length, modified, isDirectory: false };
      return below(path).length > 0 ? { path, size: 0, modified: 0, isDirectory: true } : null;
    };
    const removeFile = (path) => this.request(() => void objects.delete(path));

    return {
      mayIgnoreCase: false,
      withSample: undefined,
      status: (path) => this.request(() => statusOf(path)),
      list: async (directory, prefix = '') => {
        const entries = [];
        for (let isFull = true; isFull; ) {
          const page = await this.request(() =>
            [...new Set(below(directory).map((key) => key.slice(directory.length + 1).split('/')[0]))]
              .filter((name) => name.startsWith(prefix) && `${directory}/${name}` > (entries.at(-1)?.path ?? ''))
              .sort()
              .slice(0, 4)
              .map((name) => statusOf(`${directory}/${name}`)),
          );
          entries.push(...page);
          isFull = page.length === 4;
        }
        return entries;
      },
      open: ({ path, size, modified }) => ({
        path,
        size,
        read: (target) =>
          this.request(() => {
            if (!objects.has(path)) throw fileVanished(path);
            if (objects.get(path).modified !== modified) throw fileChanged(path);
            target.set(objects.get(path).bytes);
          }),
        close() {},
      }),
      create: async (path, parts = []) => ({
        write: async (bytes) => void parts.push(Buffer.from(bytes)),
        close: () => this.request(() => void put(path, Buffer.concat(parts))),
        abort: async () => {},
      }),
      createIfAbsent: (path, bytes) => this.request(() => !objects.has(path) && !!put(path, Buffer.from(bytes))),
      makeDirectory: async () => {},
      rename: async (from, to) => {
        await this.request(() => {
          if (!objects.has(from)) throw fileVanished(from);
          put(to, objects.get(from).bytes);
        });
        await removeFile(from);
      },
      removeFile,
      remove: async (path) => {
        for (const key of await this.request(() => [path, ...below(path)])) await removeFile(key);
      },
      removeIfEmpty: async () => {},
    };
  }
}
