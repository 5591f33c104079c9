// Whether two engines gave the same answer.

/** DuckDB divides and averages decimals as doubles, where Spark rounds to a scale. So a fraction may differ in its last digit. */
function sameCell(ours, theirs) {
  if (ours === theirs) return true;
  const [a, b] = [Number(ours), Number(theirs)];
  if (ours === '' || theirs === '' || !`${ours}${theirs}`.includes('.')) return false;
  const digits = /\.(\d+)$/.exec(ours)?.[1].length ?? 0;
  return Math.abs(a - b) <= Math.max(digits > 2 ? 10 ** -digits : 0, 1e-9 * Math.abs(b));
}

const sameRow = (ours, theirs) => ours.length === theirs.length && ours.every((cell, at) => sameCell(cell, theirs[at]));

/** What is wrong, or nothing. Rows that tie may come in any order, so a row out of place is looked for among the rest. */
export function difference(ours, theirs) {
  if (ours.length !== theirs.length) return `${ours.length} rows instead of ${theirs.length}`;
  const unmatched = theirs.filter((row, at) => !sameRow(ours[at], row));
  for (const row of ours.filter((candidate, at) => !sameRow(candidate, theirs[at]))) {
    const place = unmatched.findIndex((other) => sameRow(row, other));
    if (place < 0) return `the row [${row.join(', ')}] where DuckDB has [${unmatched[0].join(', ')}]`;
    unmatched.splice(place, 1);
  }
  return undefined;
}
