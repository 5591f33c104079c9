// A node of node-sql-parser's tree, which notes what has been read of it. Whatever is left unread is refused, so no
// part of a query can be dropped on the way to Spark SQL.
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';

/** The parser's own bookkeeping, which says nothing of the query. */
const NOISE = new Set(['tableList', 'columnList', 'loc']);

export const cannotCarryOver = (what: string): SparkError =>
  new SparkError(
    'UNSUPPORTED_FEATURE.SQL_DIALECT',
    `${what} cannot be carried over to Spark SQL faithfully. Write the query in Spark SQL.`,
  );

function isBlank(value: unknown): boolean {
  if (typeof value !== 'object' || value === null)
    return value === undefined || value === null || value === '' || value === false;
  return Object.values(value).every(isBlank);
}

export class ForeignNode {
  private readonly children = new Map<string, ForeignNode>();

  constructor(private readonly value: unknown) {}

  get isBlank(): boolean {
    return isBlank(this.value);
  }

  get isText(): boolean {
    return typeof this.value === 'string';
  }

  /** Looks without reading. */
  has(key: string): boolean {
    return !isBlank(this.raw(key));
  }

  get(key: string): ForeignNode {
    const child = this.children.get(key) ?? new ForeignNode(this.raw(key));
    this.children.set(key, child);
    return child;
  }

  /** This node, or its field `key`, as text. Empty if there is none. */
  text(key?: string): string {
    if (key !== undefined) return this.get(key).text();
    if (typeof this.value === 'object' && !this.isBlank) throw cannotCarryOver(`The construct ${this.summary()}`);
    return typeof this.value === 'object' || this.value === undefined || this.value === false ? '' : String(this.value);
  }

  /** A keyword, in upper case. */
  word(key: string): string {
    return this.text(key).toUpperCase();
  }

  list(key: string): ForeignNode[] {
    const node = this.get(key);
    if (Array.isArray(node.value)) return node.value.map((_, at) => node.get(String(at)));
    return node.isBlank ? [] : [node];
  }

  /** Marks fields as read, whatever they hold. */
  skip(...keys: string[]): void {
    for (const key of keys) this.children.set(key, new ForeignNode(undefined));
  }

  requireAllRead(): void {
    if (typeof this.value !== 'object' || this.value === null) return;
    for (const [key, value] of Object.entries(this.value)) {
      const child = this.children.get(key);
      if (child !== undefined) child.requireAllRead();
      else if (!NOISE.has(key) && !isBlank(value))
        throw cannotCarryOver(`The query's "${key}" part, ${new ForeignNode(value).summary()},`);
    }
  }

  summary(): string {
    return JSON.stringify(this.value, (_, value) => (isBlank(value) ? undefined : value)).slice(0, 80);
  }

  private raw(key: string): unknown {
    return typeof this.value === 'object' && this.value !== null
      ? (this.value as Record<string, unknown>)[key]
      : undefined;
  }
}
