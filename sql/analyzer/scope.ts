// The columns that names can refer to at one place in a query.
import { SparkError } from '../../packages/diagnostics/spark-error.ts';
import type { Attribute } from '../plan/expression.ts';
import type { NameParts } from '../plan/unresolved/expression.ts';
import { quoted, unresolvedColumn } from './errors.ts';

/** Makes names that mean the same equal: it lowers their case, unless the session is case-sensitive. */
export type Fold = (name: string) => string;

export interface Column {
  /** What users call it. The attribute keeps the name that it was defined with. */
  readonly name: string;
  readonly qualifier: NameParts;
  readonly attribute: Attribute;
  /** Stays the same while the column is only passed on, even if its attribute changes. */
  readonly identity: number;
  /** Set if it is a table's CHAR column, whose values are padded to this length. */
  readonly charLength?: number;
  /** Set on a scan's `_metadata`. It is hidden even from `table.*`, and yet its bare name reaches it. */
  readonly isMetadata?: boolean;
  /** Set if its file has another name that differs only in case. The exact spelling tells such columns apart. */
  readonly hasCaseTwin?: boolean;
}

export const columnOf = (attribute: Attribute, qualifier: NameParts = []): Column => ({
  name: attribute.name,
  qualifier,
  attribute,
  identity: attribute.id,
});

/** A column, and the parts of a name that are left to pick fields from it. */
export interface Match {
  readonly column: Column;
  readonly fields: NameParts;
}

const LONGEST_QUALIFIER = 3;

export class Scope {
  /** Those of the hidden columns that are a scan's `_metadata`. */
  readonly metadata: readonly Column[];
  private readonly indexes = new Map<readonly Column[], Map<string, Column[]>>();

  /** @param hidden Columns that `*` leaves out and only a qualified name reaches, such as the keys of a USING join. */
  constructor(
    readonly fold: Fold,
    readonly columns: readonly Column[],
    readonly hidden: readonly Column[] = [],
  ) {
    this.metadata = hidden.filter((column) => column.isMetadata);
  }

  with(columns: readonly Column[], hidden: readonly Column[] = []): Scope {
    return new Scope(this.fold, columns, hidden);
  }

  map(change: (column: Column) => Column): Scope {
    return this.with(this.columns.map(change), this.hidden.map(change));
  }

  concat(other: Scope): Scope {
    return this.with([...this.columns, ...other.columns], [...this.hidden, ...other.hidden]);
  }

  named(name: string, among: readonly Column[] = this.columns): readonly Column[] {
    let index = this.indexes.get(among);
    if (index === undefined) {
      index = new Map();
      for (const column of among) {
        const key = this.fold(column.name);
        const same = index.get(key);
        if (same) same.push(column);
        else index.set(key, [column]);
      }
      this.indexes.set(among, index);
    }
    return index.get(this.fold(name)) ?? [];
  }

  isQualifiedBy(column: Column, qualifier: NameParts): boolean {
    const skipped = column.qualifier.length - qualifier.length;
    return skipped >= 0 && qualifier.every((part, at) => this.fold(part) === this.fold(column.qualifier[skipped + at]));
  }

  /** Throws if the name fits several columns. */
  find(name: NameParts): Match | undefined {
    return (
      this.findAmong(name, this.columns, 0) ??
      this.findAmong(name, this.hidden, 1) ??
      this.findAmong(name, this.metadata, 0)
    );
  }

  require(name: NameParts): Match {
    const match = this.find(name);
    if (match === undefined) throw this.unresolved(name);
    return match;
  }

  unresolved(name: NameParts): SparkError {
    const spell = (column: Column): string =>
      [...column.qualifier.slice(name.length > 1 ? -1 : Infinity), column.name].join('.');
    return unresolvedColumn(name, this.columns.map(spell));
  }

  /** `a.b` is the column `b` of a table `a` if there is one, and only otherwise a field of the column `a`. */
  private findAmong(name: NameParts, among: readonly Column[], shortestQualifier: number): Match | undefined {
    for (let length = Math.min(name.length - 1, LONGEST_QUALIFIER); length >= shortestQualifier; length--) {
      const qualifier = name.slice(0, length);
      const alike = this.named(name[length], among).filter((column) => this.isQualifiedBy(column, qualifier));
      const found = bySpelling(alike, name[length]);
      if (found.length === 0) continue;
      if (found.some(({ identity }) => identity !== found[0].identity)) throw ambiguous(name, found);
      return { column: found[0], fields: name.slice(length + 1) };
    }
    return undefined;
  }
}

function bySpelling(alike: readonly Column[], name: string): readonly Column[] {
  if (alike.length < 2 || !alike.every((column) => column.hasCaseTwin)) return alike;
  const exact = alike.filter((column) => column.name === name);
  return exact.length > 0 ? exact : alike;
}

function ambiguous(name: NameParts, found: readonly Column[]): SparkError {
  const choices = found.map((column) => quoted([...column.qualifier, column.name])).join(' or ');
  return new SparkError(
    'AMBIGUOUS_REFERENCE',
    `${quoted(name)} could be ${choices}. Put its table's name or alias before it, or rename one.`,
  );
}
