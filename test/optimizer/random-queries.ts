// Seeded random tables and queries, in the SQL that Kindling and DuckDB read alike.
//
// Every relation has the columns i and j (BIGINT), d (DOUBLE) and s (text), so any can stand in for any other. Doubles
// are multiples of a half, which makes their sums exact in any order.

export class Dice {
  constructor(private state: number) {}

  /** From 0 up to `bound`. */
  below(bound: number): number {
    this.state = (this.state + 0x9e3779b9) | 0;
    const mixed = Math.imul(this.state ^ (this.state >>> 16), 0x21f0aaad);
    const hash = Math.imul(mixed ^ (mixed >>> 15), 0x735a2d97);
    return ((hash ^ (hash >>> 15)) >>> 0) % bound;
  }

  pick<T>(...choices: T[]): T {
    return choices[this.below(choices.length)];
  }

  run(...choices: (() => string)[]): string {
    return this.pick(...choices)();
  }
}

const ROW_COUNTS = { big: 130, mid: 40, tiny: 6 };

/** A query for the rows of each table. A third of the values of i are one hot key. */
export function randomTables(dice: Dice): [name: string, query: string][] {
  const orNull = (value: string | number) => (dice.below(7) === 0 ? 'NULL' : value);
  const row = () => {
    const i = orNull(dice.below(3) === 0 ? 3 : dice.below(20));
    const d = orNull(`'${dice.below(10) === 0 ? 'NaN' : (dice.below(12) - 4) / 2}'`);
    return `(${i}, ${orNull(dice.below(6))}, ${d}, ${orNull(dice.pick("''", "'a'", "'ab'", "'b'", "'é'"))})`;
  };
  return Object.entries(ROW_COUNTS).map(([name, count]) => [
    name,
    `SELECT CAST(i AS BIGINT) AS i, CAST(j AS BIGINT) AS j, CAST(d AS DOUBLE) AS d, s
     FROM (VALUES ${Array.from({ length: count }, row)}) v(i, j, d, s)`,
  ]);
}

type Column = 'i' | 'j' | 'd' | 's';
const COLUMNS: Column[] = ['i', 'j', 'd', 's'];

export class QueryMaker {
  private aliases = 0;

  constructor(private readonly dice: Dice) {}

  query(): string {
    return this.relation(3);
  }

  private alias(): string {
    return `r${this.aliases++}`;
  }

  private table(): string {
    return this.dice.pick(...Object.keys(ROW_COUNTS));
  }

  private source(depth: number, outer?: string): string {
    if (depth > 0 && this.dice.below(4) > 0) return `(${this.relation(depth - 1, outer)})`;
    if (outer === undefined) return this.table();
    const r = this.alias();
    return `(SELECT * FROM ${this.table()} ${r} WHERE ${this.link(r, outer)})`;
  }

  private integer(scope: string[]): string {
    const { dice } = this;
    const column = () => `${dice.pick(...scope)}.${dice.pick('i', 'j')}`;
    return dice.run(
      column,
      column,
      column,
      () => `(${column()} + ${dice.below(3)})`,
      () => `(${column()} % 3)`,
      () => `coalesce(${column()}, ${dice.below(4)})`,
      () => `CASE WHEN ${this.test(scope)} THEN ${column()} ELSE 2 END`,
    );
  }

  private test(scope: string[]): string {
    const { dice } = this;
    const r = dice.pick(...scope);
    const operator = dice.pick('=', '<>', '<', '<=', '>', '>=');
    return dice.run(
      () => `${this.integer(scope)} ${operator} ${dice.pick(1, 2, 3, 2.5, 9)}`,
      () => `${this.integer(scope)} ${operator} ${this.integer(scope)}`,
      () => `${r}.d ${operator} ${dice.pick('0', '1.5', "CAST('NaN' AS DOUBLE)")}`,
      () => `${r}.${dice.pick(...COLUMNS)} IS ${dice.pick('', 'NOT ')}NULL`,
      () => `${r}.s ${dice.pick("LIKE 'a%'", "= 'b'", "> ''", "NOT LIKE '%b'")}`,
      () => `${r}.j ${dice.pick('IN', 'NOT IN')} (1, 3, ${dice.pick('4', 'NULL')})`,
    );
  }

  private predicate(scope: string[]): string {
    const test = () => this.test(scope);
    const common = test();
    return this.dice.run(
      test,
      test,
      () => `(${test()} OR ${test()})`,
      () => `NOT (${test()} AND ${test()})`,
      () => `((${common} AND ${test()}) OR (${test()} AND ${this.dice.pick(common, test())}))`,
    );
  }

  private link(a: string, b: string): string {
    const { dice } = this;
    const column = dice.pick(...COLUMNS);
    const equality = () => `${a}.${dice.pick('i', 'j')} = ${b}.${dice.pick('i', 'j')}`;
    return dice.run(
      equality,
      equality,
      () => `${a}.${column} = ${b}.${column}`,
      () => `${a}.${column} IS NOT DISTINCT FROM ${b}.${column}`,
      () => `${a}.i + 1 = ${b}.j`,
      () => `${equality()} AND ${this.predicate([a, b])}`,
      () => `${a}.i < ${b}.j`,
      () => `(${equality()} OR ${a}.${column} = ${b}.${column})`,
    );
  }

  private aggregate(r: string): string {
    const { dice } = this;
    const call = dice.pick(
      'count(*)',
      `${dice.pick('count', 'count', 'sum', 'sum', 'min', 'max', 'bit_xor')}(${dice.pick('', '', 'DISTINCT ')}${this.integer([r])})`,
    );
    return `CAST(${call}${dice.below(5) === 0 ? ` FILTER (WHERE ${this.test([r])})` : ''} AS BIGINT)`;
  }

  private subquery(depth: number, r: string, select: (inner: string) => string): string {
    const inner = this.alias();
    return `(SELECT ${select(inner)} FROM ${this.source(Math.min(depth, 1), this.dice.below(4) > 0 ? r : undefined)} ${inner})`;
  }

  private subqueryTest(depth: number, r: string): string {
    const { dice } = this;
    return dice.run(
      () => `${dice.pick('', 'NOT ')}EXISTS ${this.subquery(depth, r, () => '1')}`,
      () => `${r}.j ${dice.pick('IN', 'NOT IN')} ${this.subquery(depth, r, (inner) => this.integer([inner]))}`,
      () => `${r}.j ${dice.pick('<', '=', '>=')} ${this.subquery(depth, r, (inner) => this.aggregate(inner))}`,
    );
  }

  private columns(scope: string[]): string {
    const any = () => this.dice.pick(...scope);
    return `${this.integer(scope)} AS i, ${this.integer(scope)} AS j, ${any()}.d AS d, ${any()}.s AS s`;
  }

  /** With `outer`, it refers to that alias. Spark or DuckDB refuse nested subqueries and most kinds of join there. */
  private relation(depth: number, outer?: string): string {
    const { dice } = this;
    const [r, q, p] = [this.alias(), this.alias(), this.alias()];
    const from = () => `FROM ${this.source(depth, outer)} ${r}`;
    const allColumns = COLUMNS.map(
      (column) => `${r}.${column} ${dice.pick('ASC', 'DESC')} NULLS ${dice.pick('FIRST', 'LAST')}`,
    );
    const joinType = () => dice.pick('JOIN', 'LEFT JOIN', ...(outer ? [] : ['JOIN', 'RIGHT JOIN', 'FULL JOIN']));
    const maybeWhere = (scope: string[]) => (dice.below(2) === 0 ? '' : `WHERE ${this.predicate(scope)}`);

    const anywhere = [
      () => `SELECT ${this.columns([r])} ${from()} WHERE ${this.predicate([r])}`,
      () =>
        `SELECT ${this.columns([r, q])} ${from()} ${joinType()} ${this.source(depth - 2)} ${q} ON ${this.link(r, q)} ${maybeWhere([r, q])}`,
      () => `SELECT ${r}.i, ${this.aggregate(r)} AS j, max(${r}.d) AS d, min(${r}.s) AS s ${from()} GROUP BY ${r}.i`,
      () =>
        `SELECT ${this.aggregate(r)} AS i, ${this.aggregate(r)} AS j, ${r}.d, ${r}.s ${from()} GROUP BY ${r}.d, ${r}.s`,
      () => `SELECT ${this.aggregate(r)} AS i, ${this.aggregate(r)} AS j, sum(${r}.d) AS d, max(${r}.s) AS s ${from()}`,
      () => `SELECT DISTINCT ${this.columns([r])} ${from()}`,
      () => `SELECT * ${from()} ORDER BY ${allColumns} LIMIT ${1 + dice.below(9)} OFFSET ${dice.below(2)}`,
      () =>
        `SELECT * ${from()} ${dice.pick('UNION', 'INTERSECT', 'EXCEPT')} ${dice.pick('', 'ALL')} SELECT * FROM ${this.source(depth - 1, dice.pick(outer, undefined))} ${q}`,
      () => {
        const call = dice.pick('rank()', 'dense_rank()', 'count(*)', `max(${r}.j)`);
        const column = `CAST(${call} OVER (PARTITION BY ${r}.${dice.pick('i', 's')} ORDER BY ${dice.pick(...allColumns)}) AS BIGINT)`;
        return `SELECT * FROM (SELECT ${r}.i, ${column} AS j, ${r}.d, ${r}.s ${from()}) ${q} WHERE ${dice.pick(`${q}.j <= 2`, this.test([q]))}`;
      },
    ];
    if (outer !== undefined) return dice.run(...anywhere);

    return dice.run(
      ...anywhere,
      () =>
        `SELECT ${r}.* ${from()} ${dice.pick('SEMI', 'ANTI')} JOIN ${this.source(depth - 1)} ${q} ON ${this.link(r, q)}`,
      () => `SELECT * ${from()} WHERE ${this.subqueryTest(depth, r)}`,
      () => `SELECT * ${from()} WHERE ${this.subqueryTest(depth, r)} ${dice.pick('AND', 'OR')} ${this.test([r])}`,
      () =>
        `SELECT ${r}.i, ${this.subquery(depth, r, (inner) => this.aggregate(inner))} AS j, ${r}.d, ${r}.s ${from()}`,
      () =>
        `SELECT ${r}.i, CAST(coalesce(${this.subqueryTest(depth, r)}, false) AS BIGINT) AS j, ${r}.d, ${r}.s ${from()}`,
      () =>
        `SELECT ${this.columns([r, q])} FROM ${this.source(depth - 2)} ${r} ${dice.pick('JOIN', 'LEFT JOIN')} LATERAL (${this.relation(1, r)}) ${q} ON true`,
      () => `SELECT ${this.columns([r, q, p])} FROM ${this.source(depth - 2)} ${r} ${joinType()} mid ${q} ON ${this.link(r, q)}
        ${joinType()} tiny ${p} ON ${this.link(dice.pick(r, q), p)} ${maybeWhere([r, q, p])}`,
      () => `SELECT ${q}.i, ${this.aggregate(r)} AS j, max(${r}.d) AS d, ${q}.s FROM ${this.source(depth - 1)} ${q} ${joinType()} big ${r}
        ON ${this.link(r, q)} GROUP BY ${q}.i, ${q}.s`,
      () => `WITH ${p} AS (${this.relation(Math.min(depth - 1, 1))}) SELECT ${this.columns([r, q])} FROM ${p} ${r} ${joinType()} ${p} ${q}
        ON ${this.link(r, q)} WHERE ${this.test([r])} AND ${this.test([q])}`,
      () =>
        `SELECT ${r}.i, ${this.aggregate(r)} AS j, min(${r}.d) AS d, ${r}.s FROM ${this.table()} ${r} GROUP BY ROLLUP (${r}.i, ${r}.s)`,
    );
  }
}
