// Measures of how alike two texts are.

function jaroSimilarity(a: readonly string[], b: readonly string[]): number {
  const reach = Math.max((Math.max(a.length, b.length) >> 1) - 1, 0);
  const taken = new Uint8Array(b.length);
  const matched = a.filter((char, i) => {
    for (let j = Math.max(i - reach, 0); j <= i + reach && j < b.length; j++) {
      if (taken[j] === 1 || b[j] !== char) continue;
      taken[j] = 1;
      return true;
    }
    return false;
  });
  const count = matched.length;
  if (count === 0) return a.length === 0 && b.length === 0 ? 1 : 0;
  const outOfOrder = b.filter((_, j) => taken[j] === 1).filter((char, at) => char !== matched[at]).length;
  return (count / a.length + count / b.length + (count - outOfOrder / 2) / count) / 3;
}

const MAX_PREFIX = 4;
const PREFIX_WEIGHT = 0.1;

export function jaroWinklerSimilarity(a: readonly string[], b: readonly string[]): number {
  const similarity = jaroSimilarity(a, b);
  let prefix = 0;
  while (prefix < MAX_PREFIX && prefix < a.length && a[prefix] === b[prefix]) prefix++;
  return similarity + PREFIX_WEIGHT * prefix * (1 - similarity);
}

/** By letter. A vowel, 0, parts equal sounds; H and W, `-`, do not. */
const SOUNDS = '0123012-02245501262301-202';

/** Text that does not begin with a Latin letter is left as it is. */
export function soundex(text: string): string {
  if (!/^[A-Za-z]/.test(text)) return text;
  const soundOf = (char: string): string => (/[A-Za-z]/.test(char) ? SOUNDS[(char.charCodeAt(0) & 31) - 1] : '0');
  let code = text[0].toUpperCase();
  let last = soundOf(text[0]);
  for (let at = 1; at < text.length && code.length < 4; at++) {
    const sound = soundOf(text[at]);
    if (sound === '-') continue;
    if (sound !== '0' && sound !== last) code += sound;
    last = sound;
  }
  return code.padEnd(4, '0');
}
