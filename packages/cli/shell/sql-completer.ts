// Completes the word before the cursor: a keyword, a function, a table, a column, a setting or a file's path.

import { readdir } from 'node:fs/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import type { SparkSession } from '../../../sql/api/session.ts';
import { backquoted } from '../../../sql/parser/sql-text.ts';
import { declaredSettings } from '../../settings/setting.ts';
import { SQL_KEYWORDS } from './sql-keywords.ts';

/** What the word could become, and the word itself. */
export type Completions = [candidates: string[], word: string];

/** The keyboard is dead while a completion waits, so a slow look-up only serves the next one. */
const PATIENCE = 2000;
/** Before a statement names its tables, the columns of this many are offered. */
const GUESSED_TABLES = 20;

const WORD = /[\p{L}\p{N}_]*$/u;
const FILE_TABLE = /\b(?:csv|json|parquet|arrow|text)\.`[^`]+`/gi;
const OPEN_FILE_TABLE = /\b(?:csv|json|parquet|arrow|text)\.`([^`]*)$/i;
const OPEN_SETTING = /^\s*(?:re)?set\s+([\w.]+)$/i;
const BEFORE_TABLE = /\b(?:from|join|into|table|describe|view)\s+(?:(\w+)\.)?$/i;

const spelt = (name: string): string => (/^[a-z_]\w*$/i.test(name) ? name : backquoted(name));

/** The names that start with `word`. One that needs backquotes is matched without them. */
function matching(word: string, names: readonly string[]): string[] {
  const start = word.toLowerCase();
  const found = names.filter((name) => name.replace(/^`/, '').toLowerCase().startsWith(start));
  return [...new Set(found)].filter((name) => !/\p{Cc}/u.test(name)).sort();
}

async function pathsFrom(start: string): Promise<string[]> {
  const folder = start.slice(0, start.lastIndexOf('/') + 1);
  const entries = await readdir(folder || '.', { withFileTypes: true }).catch(() => []);
  const paths = entries.map((entry) => `${folder}${entry.name}${entry.isDirectory() ? '/' : '`'}`);
  return matching(start, paths).filter((path) => path.startsWith(start));
}

export class SqlCompleter {
  private readonly known = new Map<string, Promise<string[]>>();

  constructor(private readonly spark: SparkSession) {}

  /** Call it after a statement, which may have changed the catalog. */
  forget(): void {
    this.known.clear();
  }

  /** `before` and `after` are the statement's text on each side of the cursor. */
  async complete(before: string, after = ''): Promise<Completions> {
    const path = OPEN_FILE_TABLE.exec(before)?.[1];
    if (path !== undefined) return [await pathsFrom(path), path];
    const key = OPEN_SETTING.exec(before)?.[1];
    if (key !== undefined) return [matching(key, [...declaredSettings().keys()]), key];

    const [word] = WORD.exec(before) as RegExpExecArray;
    const lead = before.slice(0, before.length - word.length);
    const tablePlace = BEFORE_TABLE.exec(lead);
    if (tablePlace !== null) {
      const tables = matching(word, (await this.tables(tablePlace[1])).map(spelt));
      if (tables.length > 0 || word === '') return [tables, word];
    }

    const columns = (await this.columns(before + after)).map(spelt);
    if (word === '' || lead.endsWith('.')) return [matching(word, columns), word];
    const [tables, functions] = await Promise.all([this.tables(), this.firstCells('SHOW FUNCTIONS')]);
    const inCaseOfWord = (name: string): string => (/[a-z]/.test(word) ? name.toLowerCase() : name.toUpperCase());
    // There are hundreds of functions, which would bury the rest, so they come last.
    const groups = [[...columns, ...tables.map(spelt), ...SQL_KEYWORDS.map(inCaseOfWord)], functions.map(inCaseOfWord)];
    return [groups.map((names) => matching(word, names)).find((found) => found.length > 0) ?? [], word];
  }

  private async columns(statement: string): Promise<string[]> {
    const words = new Set(statement.toLowerCase().split(/[^\p{L}\p{N}_]+/u));
    const tables = await this.tables();
    const named = [
      ...tables.filter((table) => words.has(table.toLowerCase())).map(backquoted),
      ...(statement.match(FILE_TABLE) ?? []),
      ...Array.from(statement.matchAll(/\b(?:from|join)\s+(\w+\.\w+)/gi), ([, qualified]) => qualified),
    ];
    const sources = named.length > 0 ? named : tables.slice(0, GUESSED_TABLES).map(backquoted);
    const lists = sources.map((source) =>
      this.lookUp(`SELECT * FROM ${source}`, (query) => this.spark.sql(query).columns()),
    );
    return (await Promise.all(lists)).flat();
  }

  private tables(database?: string): Promise<string[]> {
    return this.lookUp(`SHOW TABLES${database === undefined ? '' : ` IN ${backquoted(database)}`}`, async (query) =>
      (await (await this.spark.sql<{ tableName: string }>(query)).collect()).map((row) => row.tableName),
    );
  }

  private firstCells(statement: string): Promise<string[]> {
    return this.lookUp(statement, async (query) => (await this.spark.sql(query)).collectText());
  }

  /** What cannot be looked up, such as a table that is half typed, has no names. */
  private lookUp(query: string, ask: (query: string) => Promise<string[]>): Promise<string[]> {
    const names = this.known.get(query) ?? ask(query).catch(() => []);
    this.known.set(query, names);
    return Promise.race([names, sleep(PATIENCE, [], { ref: false })]);
  }
}
