// The SQL parser: texts that must mean the same, literals, and errors.
import fc from 'fast-check';
import { SparkError } from '../../packages/diagnostics/spark-error.ts';
import { typeName } from '../../sql/columnar/data-type.ts';
import { MAX_NESTING, MAX_SQL_LENGTH } from '../../sql/parser/cursor.ts';
import { parseColumnName, parseDataType, parseExpression, parseStatement } from '../../sql/parser/parse.ts';
import { splitScript } from '../../sql/parser/statements/script.ts';

const shape = (node) =>
  JSON.stringify(
    node,
    (key, value) => (key === 'position' ? undefined : typeof value === 'bigint' ? `${value}n` : value),
    1,
  );

function errorOf(sql) {
  try {
    parseStatement(sql);
  } catch (error) {
    return error;
  }
}

test.each([
  ['a OR b AND NOT c = d', 'a OR (b AND (NOT (c = d)))'],
  ['a - b - c * -d', '(a - b) - (c * (-d))'],
  ['a | b ^ c & d << e + f', 'a | (b ^ (c & (d << (e + f))))'],
  ['a < b IS NULL', '(a < b) IS NULL'],
  ['a BETWEEN b AND c AND d', '(a BETWEEN b AND c) AND d'],
  ['a != b', 'NOT a == b'],
  ['a IS DISTINCT FROM b', 'NOT a <=> b'],
  ["a NOT LIKE ALL ('x', 'y')", "a NOT LIKE 'x' AND a NOT LIKE 'y'"],
  ['CASE a WHEN 1 THEN b END', 'CASE WHEN a = 1 THEN b END'],
  ['-a.b[0]::int', '-(CAST((a.b)[0] AS INTEGER))'],
  ['((SELECT 1) + 1)', '(SELECT 1) + 1'],
  ['interval - 1', '`interval` - 1'],
  ["IDENTIFIER('a.' || '`b c`')", 'a.`b c`'],
  ['a /* one /* nested */ */ + -- rest\n b', 'a + b'],
])('%s means %s', (text, plain) => {
  expect(shape(parseExpression(text))).toBe(shape(parseExpression(plain)));
});

test.each([
  ['SELECT 1 UNION SELECT 2 INTERSECT SELECT 3', 'SELECT 1 UNION DISTINCT (SELECT 2 INTERSECT SELECT 3)'],
  ['SELECT 1 UNION SELECT 2 ORDER BY 1 LIMIT 1', '(SELECT 1 UNION SELECT 2) ORDER BY 1 ASC NULLS FIRST LIMIT 1'],
  ['SELECT a limit, b order FROM t', 'SELECT a AS `limit`, b AS `order` FROM t'],
  ['SELECT * FROM a ANTI JOIN b', 'SELECT * FROM a LEFT ANTI JOIN b'],
  ['FROM t SELECT a WHERE b', 'SELECT a FROM t WHERE b;'],
  ['SELECT f() OVER w FROM t WINDOW v AS (ORDER BY a), w AS v', 'SELECT f() OVER (ORDER BY a) FROM t'],
  ['SELECT 1 FROM t GROUP BY a, b WITH ROLLUP', 'SELECT 1 FROM t GROUP BY ROLLUP(a, b)'],
  [
    'SELECT 1 FROM t GROUP BY GROUPING SETS (CUBE(a, b))',
    'SELECT 1 FROM t GROUP BY GROUPING SETS ((a, b), a, (b), ())',
  ],
  ['TABLE t |> ORDER BY a |> LIMIT 1', 'TABLE t ORDER BY a LIMIT 1'],
  ['INSERT INTO t (SELECT 1)', 'INSERT INTO TABLE t SELECT 1'],
])('%s means %s', (text, plain) => {
  expect(shape(parseStatement(text))).toBe(shape(parseStatement(plain)));
});

test.each([
  ['-2147483648', 'int', -2147483648],
  ['2147483648', 'bigint', 2147483648],
  ['9223372036854775808', 'decimal(19,0)', 9223372036854775808n],
  ['-128y', 'tinyint', -128],
  ['0.010', 'decimal(3,3)', 10],
  ['12e2BD', 'decimal(4,0)', 1200],
  ['1.e-1', 'double', 0.1],
  [`'it''s' "\\u00e9\\t" r'\\n'`, 'string', "it'sé\t\\n"],
  ["X'abc'", 'binary', Uint8Array.of(0x0a, 0xbc)],
  ['INTERVAL 1 week -2 hours', 'interval day to hour', 166 * 3600e6],
  ["INTERVAL -'1-2' YEAR TO MONTH", 'interval year to month', -14],
  ["INTERVAL '1.5 seconds'", 'interval second', 1.5e6],
])('%s is a %s', (text, type, value) => {
  const literal = parseExpression(text);
  expect([typeName(literal.type), literal.value]).toEqual([type, value]);
});

test.each([
  ['map<string,array<array<int>>>', 'map<string,array<array<int>>>'],
  ['date DATE, `a b`: dec(3) NOT NULL', 'struct<date:date,a b:decimal(3,0)>'],
  ['interval day to second', 'interval day to second'],
  ['timestamp without time zone', 'timestamp_ntz'],
])('the type %s', (ddl, name) => {
  expect(typeName(parseDataType(ddl))).toBe(name);
});

test("a DataFrame's column name is split only at dots", () => {
  expect(parseColumnName('sum(a b).`c.``d`')).toEqual(['sum(a b)', 'c.`d']);
  expect(() => parseColumnName('a..b')).toThrow(/backquotes/);
});

test('an error has a line, a column and a caret', () => {
  expect(errorOf('SELECT a,\n  b +* FROM t WHERE (')).toMatchObject({ errorClass: 'PARSE_SYNTAX_ERROR', line: 2 });
  expect(errorOf('SELEC 1').message).toBe(
    '[PARSE_SYNTAX_ERROR] Expected a statement, such as SELECT, but found SELEC. (line 1, column 1)\nSELEC 1\n^',
  );
});

test.each([
  [' -- nothing', 'PARSE_EMPTY_STATEMENT'],
  ["SELECT 'open", 'PARSE_SYNTAX_ERROR'],
  ['SELECT 1; SELECT 2', 'PARSE_SYNTAX_ERROR'],
  ['SELECT 1 /* open', 'UNCLOSED_BRACKETED_COMMENT'],
  ['SELECT 200Y', 'INVALID_NUMERIC_LITERAL_RANGE'],
  ['SELECT 1e999999999BD', 'DECIMAL_PRECISION_EXCEEDS_MAX_PRECISION'],
  ['SELECT CAST(1 AS INTEGR)', 'UNSUPPORTED_DATATYPE'],
  ['SELECT * FROM my-table', 'INVALID_IDENTIFIER'],
  ['SELECT f() OVER w', 'MISSING_WINDOW_SPECIFICATION'],
  ['SELECT :a', 'UNBOUND_SQL_PARAMETER'],
  ['DELETE FROM t', 'UNSUPPORTED_FEATURE'],
])('%s fails with %s', (sql, errorClass) => {
  expect(errorOf(sql).errorClass).toBe(errorClass);
});

test('length and nesting have limits, and long flat lists do not', () => {
  const nested = (open, close, depth) => `SELECT ${open.repeat(depth)}1${close.repeat(depth)}`;
  for (const open of ['(', 'abs(', '(SELECT ', '* FROM (SELECT '])
    expect(errorOf(nested(open, ')', MAX_NESTING - 2))).toBeUndefined();
  for (const sql of [
    nested('(', ')', MAX_NESTING + 1),
    nested('NOT ', '', 1e4),
    nested('- ', '', 1e4),
    nested('CASE WHEN ', '', 1e4),
    nested('a[', ']', 1e4),
    ' '.repeat(MAX_SQL_LENGTH + 1),
  ]) {
    expect(errorOf(sql).errorClass).toBe('FAILED_TO_PARSE_TOO_COMPLEX');
  }
  expect(errorOf(`SELECT a IN (${'1, '.repeat(50_000)}1)${' OR a = 1'.repeat(20_000)}`)).toBeUndefined();
});

test('a damaged statement parses, or fails with a SparkError', () => {
  const seeds = [
    "WITH c ( a ) AS ( VALUES ( 1 ) ) SELECT /*+ h ( c ) */ sum ( a ) OVER ( ROWS 1 PRECEDING ) , INTERVAL '1' DAY , trim ( BOTH 'x' FROM b ) FROM c JOIN d USING ( a ) GROUP BY CUBE ( a ) |> LIMIT 1",
    "CREATE TABLE t ( a MAP < INT , DECIMAL ( 3 , 1 ) > DEFAULT 1 ) USING csv OPTIONS ( a = 'b' ) CLUSTERED BY ( a ) INTO 2 BUCKETS",
    "INSERT OVERWRITE t PARTITION ( a = 1 ) SELECT x -> X 'f' FROM u TABLESAMPLE ( 1 PERCENT ) PIVOT ( f ( a ) FOR b IN ( 1.5e1 ) )",
  ].map((seed) => seed.split(' '));
  const edits = fc.array(fc.tuple(fc.nat(60), fc.nat(2), fc.constantFrom('', ...seeds.flat())), { maxLength: 3 });
  const survives = (seed, changes) => {
    const words = [...seed];
    for (const [at, removed, word] of changes) words.splice(at, removed, word);
    const error = errorOf(words.join(' '));
    return error === undefined || error instanceof SparkError;
  };
  fc.assert(fc.property(fc.constantFrom(...seeds), edits, survives), { seed: 11, numRuns: 5000 });
});

test('a script is cut only at semicolons that end statements', () => {
  const script = "SELECT ';\\';' -- ;\n; ; /* a; /* b; */ */ ; SELECT r'\\', `;`;\n-- done";
  expect(splitScript(script).map(({ text }) => text.trim())).toEqual(["SELECT ';\\';' -- ;", "SELECT r'\\', `;`"]);
  expect(splitScript("SELECT 'open;")).toMatchObject([{ terminated: false }]);
});
