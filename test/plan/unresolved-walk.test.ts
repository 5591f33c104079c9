// The walk over unresolved plans finds a table wherever a query can name one.
import { parseStatement } from '../../sql/parser/parse.ts';
import { unresolvedNodes } from '../../sql/plan/unresolved/walk.ts';

test.each([
  'WITH c AS (SELECT * FROM @) SELECT * FROM @ JOIN @ ON x IN (SELECT ? FROM @) UNION SELECT ?',
  'SELECT CAST(? AS INT) AS a, (?)[?], transform(x, y -> ?), f(?, name => ?) FROM @ WHERE NOT ? = 1',
  'SELECT mode() WITHIN GROUP (ORDER BY ?), sum(?) FILTER (WHERE ?) FROM @ GROUP BY ?, ROLLUP (?) HAVING ?',
  'SELECT sum(?) OVER (PARTITION BY ? ORDER BY ? ROWS BETWEEN ? PRECEDING AND ? FOLLOWING) FROM @ QUALIFY ?',
  'SELECT * FROM range(?), VALUES (1, ?) LATERAL VIEW explode(?) AS x ORDER BY ? LIMIT ? OFFSET ?',
  'SELECT * FROM @ PIVOT (sum(?) FOR x IN (?)) DISTRIBUTE BY ?',
  'FROM @ |> SET x = ? |> EXTEND ? AS y',
])('%s', (pattern) => {
  const names: string[] = [];
  const sql = pattern.replaceAll('?', '(SELECT 1 FROM @)').replaceAll('@', () => {
    names.push(`t${names.length}`);
    return names.at(-1);
  });
  const nodes = unresolvedNodes(parseStatement(sql, {}).query, () => true);
  expect(nodes.flatMap((node) => (node.kind === 'table' ? node.name : [])).sort()).toEqual(names.sort());
});
