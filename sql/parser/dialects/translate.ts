// Respells a query of another dialect as Spark SQL, through node-sql-parser.
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import { cannotCarryOver, ForeignNode } from './foreign-node.ts';
import { QueryWriter } from './query-writer.ts';
import { type Dialect, SPELLINGS } from './spellings.ts';

/** Its grammars backtrack, and take time that is exponential in the depth of brackets. */
const MAX_BRACKET_DEPTH = 8;
const MAX_LENGTH = 100_000;

interface Grammar {
  readonly Parser: new () => { astify(sql: string, options: { database: string }): unknown };
}

interface GrammarError extends Error {
  readonly location?: { readonly start: { readonly offset: number; readonly line: number; readonly column: number } };
}

async function grammarOf(dialect: Dialect): Promise<Grammar> {
  const module = `node-sql-parser/build/${dialect}.js`;
  try {
    const loaded = await import(module);
    return loaded.default ?? loaded;
  } catch (cause) {
    throw new SparkError(
      'MISSING_OPTIONAL_PACKAGE',
      `The ${dialect} dialect needs a package: npm install node-sql-parser`,
      { cause },
    );
  }
}

function checkSize(sql: string): void {
  let depth = 0;
  let deepest = 0;
  for (const [mark] of sql.matchAll(/[()]|\bcase\b|\bend\b/gi)) {
    depth = Math.max(depth + (/^[(c]/i.test(mark) ? 1 : -1), 0);
    deepest = Math.max(deepest, depth);
  }
  if (deepest <= MAX_BRACKET_DEPTH && sql.length <= MAX_LENGTH) return;
  const limits = `${MAX_LENGTH} characters, and ${MAX_BRACKET_DEPTH} levels of brackets and CASE`;
  throw new SparkError(
    'FAILED_TO_PARSE_TOO_COMPLEX',
    `A query in another dialect is limited to ${limits}. Write it in Spark SQL.`,
  );
}

const QUOTED_OR_COMMENT = /'(?:[^'\\]|\\[\s\S])*'|"(?:[^"\\]|\\[\s\S])*"|`[^`]*`|\[[^\]]*\]|--.*|\/\*[\s\S]*?\*\//g;
const LANDMARK =
  /(?<![\w$.])\d+(?:\.\d+)?(?:e[+-]?\d+)?\b|\b(?:select|where|group|having|order|desc|limit|offset|distinct|not|join|on|and|or|over)\b/gi;

/** The parser rounds long numbers and loses some clauses, with no trace in its tree. So the two texts are compared. */
function requireNothingLost(source: string, translated: string): void {
  const landmarks = (sql: string): string[] => sql.replace(QUOTED_OR_COMMENT, ' ').toUpperCase().match(LANDMARK) ?? [];
  const kept = new Map<string, number>();
  for (const mark of landmarks(translated)) kept.set(mark, (kept.get(mark) ?? 0) + 1);
  for (const mark of landmarks(source)) {
    const left = kept.get(mark) ?? 0;
    if (left === 0) throw cannotCarryOver(`This use of ${mark}`);
    kept.set(mark, left - 1);
  }
}

/** Markers by position come out as `:_1`, `:_2` and so on. */
export async function toSparkSql(sql: string, dialect: Dialect): Promise<string> {
  checkSize(sql);
  const { Parser } = await grammarOf(dialect);
  let statements: unknown[];
  try {
    statements = [new Parser().astify(sql, { database: dialect })].flat();
  } catch (cause) {
    const start = (cause as GrammarError).location?.start;
    throw new SparkError('PARSE_SYNTAX_ERROR', `This cannot be read as ${dialect}.`, {
      cause,
      position: start && { sql, ...start },
    });
  }
  if (statements.length !== 1) throw new SparkError('PARSE_SYNTAX_ERROR', 'Give one statement at a time.');
  const tree = new ForeignNode(statements[0]);
  const text = new QueryWriter(SPELLINGS[dialect]).query(tree);
  tree.requireAllRead();
  requireNothingLost(sql, text);
  return text;
}
