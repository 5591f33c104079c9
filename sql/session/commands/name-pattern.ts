// The patterns of SHOW … LIKE.

/** Matches piece by piece from the left, which takes linear time where a regular expression might not. */
function matchesWildcards(name: string, pattern: string): boolean {
  const [first, ...pieces] = pattern.split('*');
  const last = pieces.pop();
  if (last === undefined) return name === first;
  if (!name.startsWith(first)) return false;
  let at = first.length;
  for (const piece of pieces) {
    at = name.indexOf(piece, at);
    if (at < 0) return false;
    at += piece.length;
  }
  return name.length - last.length >= at && name.endsWith(last);
}

/** `*` is any text, `|` separates choices, and case is ignored. */
export function matching(names: Iterable<string>, pattern = '*'): string[] {
  const choices = pattern
    .toLowerCase()
    .split('|')
    .map((choice) => choice.trim());
  return [...names].filter((name) => choices.some((choice) => matchesWildcards(name.toLowerCase(), choice))).sort();
}
