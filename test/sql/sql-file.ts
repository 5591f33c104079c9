// Reads a file of SQL statements with their answers.
//
// A statement ends with `;` at the end of a line. The lines right after it say what it must give:
//
//   --: a int, b string    the names and types of the columns (optional)
//   --> 1 | x              a row, as `collectText` prints it, with ` | ` for each tab
//   --! DIVIDE_BY_ZERO     an error condition, or the start of one
//
// A statement without rows or an error must give no rows. Order counts if the statement itself has ORDER BY.

export interface SqlCase {
  sql: string;
  line: number;
  rows: string[];
  schema?: string;
  error?: string;
}

export function parseSqlFile(text: string): SqlCase[] {
  const cases: SqlCase[] = [];
  let open: string[] = [];
  for (const [index, line] of text.split('\n').entries()) {
    const [, mark, rest] = /^--([>:!]) ?(.*)$/.exec(line) ?? [];
    if (mark !== undefined) {
      const last = cases.at(-1);
      if (last === undefined || open.length > 0) throw new Error(`Line ${index + 1} follows no finished statement`);
      if (mark === '>') last.rows.push(rest);
      else last[mark === ':' ? 'schema' : 'error'] = rest;
    } else if (open.length > 0 || !/^\s*(--.*)?$/.test(line)) {
      open.push(line);
      if (!line.endsWith(';')) continue;
      cases.push({ sql: open.join('\n').slice(0, -1), line: index + 2 - open.length, rows: [] });
      open = [];
    }
  }
  if (open.length > 0) throw new Error('The last statement does not end with a semicolon');
  return cases;
}

/** Whether ORDER BY stands outside all brackets. */
export function isOrdered(sql: string): boolean {
  let outermost = sql.replace(/'[^']*'/g, '');
  while (/\([^()]*\)/.test(outermost)) outermost = outermost.replace(/\([^()]*\)/g, '');
  return /\bORDER\s+BY\b/i.test(outermost);
}
