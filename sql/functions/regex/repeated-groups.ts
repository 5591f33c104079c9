// In Java a group keeps its value through later rounds of a repeat that do not reach it. JavaScript clears it at each
// round, so where a group comes out empty, the earlier rounds are matched again, one at a time.

/** A repeat, as the source of one round. In a marked source, `l1` spans repeat 1, and `r1` its last round. */
export type Repeat = string;

export const markedRepeat = (number: number, round: string, quantifier: string): string =>
  `(?<l${number}>(?<r${number}>${round})${quantifier})`;

function matchAt(regex: RegExp, text: string, at: number): RegExpExecArray | null {
  regex.lastIndex = at;
  return regex.exec(text);
}

/** The rounds that lead from `start` to exactly `end`, if taking the first match each time does. */
function roundsBetween(round: RegExp, text: string, start: number, end: number): RegExpExecArray[] | undefined {
  const rounds: RegExpExecArray[] = [];
  let at = start;
  while (at < end) {
    const match = matchAt(round, text, at);
    if (match === null || match[0] === '') return undefined;
    rounds.push(match);
    at += match[0].length;
  }
  return at === end ? rounds : undefined;
}

class GroupFinder {
  private readonly whole: RegExp;
  private readonly rounds: (RegExp | undefined)[];

  /** Inner repeats come first. One that refers back to a group cannot be matched apart. */
  constructor(
    marked: string,
    private readonly repeats: readonly Repeat[],
    private readonly flags: string,
  ) {
    this.whole = new RegExp(marked, flags);
    this.rounds = repeats.map((round) => (round.includes('\\k<g') ? undefined : new RegExp(round, flags)));
  }

  /** The last value of each named group, in the match that starts `at`. */
  valuesAt(text: string, at: number): Map<string, string> {
    const values = new Map<string, string>();
    this.gather(matchAt(this.whole, text, at) as RegExpExecArray, values);
    return values;
  }

  private gather(match: RegExpExecArray, values: Map<string, string>): void {
    const spans = match.indices?.groups ?? {};
    for (let number = this.repeats.length - 1; number >= 0; number--) {
      const [all, last] = [spans[`l${number}`], spans[`r${number}`]];
      if (last === undefined) continue;
      for (const round of this.earlierRounds(number, match.input, all[0], last[0])) this.gather(round, values);
    }
    for (const [name, value] of Object.entries(match.groups ?? {})) if (value !== undefined) values.set(name, value);
  }

  private earlierRounds(number: number, text: string, start: number, end: number): RegExpExecArray[] {
    const round = this.rounds[number];
    const straight = round === undefined ? [] : roundsBetween(round, text, start, end);
    if (straight !== undefined) return straight;
    // The match had to backtrack, so each round must leave a way to `end`.
    const source = this.repeats[number];
    const renamed = source.replace(/<([a-z]\d+)>/g, '<$1_>');
    const guided = new RegExp(`${source}(?=(?:${renamed})*[^]{${[...text.slice(end)].length}}$)`, this.flags);
    return roundsBetween(guided, text, start, end) ?? [];
  }
}

/** A subclass whose matches have Java's values. `indexes` gives the index in a match of each group, by its name. */
export function keepingGroups(
  marked: string,
  repeats: readonly Repeat[],
  indexes: ReadonlyMap<string, number>,
): typeof RegExp {
  const repeated = [...indexes].filter(([name]) => repeats.some((round) => round.includes(`(?<${name}>`)));
  let finder: GroupFinder | undefined;
  return class extends RegExp {
    override exec(text: string): RegExpExecArray | null {
      const match = super.exec(text);
      if (match === null || repeated.every(([, index]) => match[index] !== undefined)) return match;
      finder ??= new GroupFinder(marked, repeats, this.ignoreCase ? 'diuy' : 'duy');
      const values = finder.valuesAt(text, match.index);
      for (const [name, index] of repeated) match[index] = values.get(name) as string;
      return match;
    }
  } as typeof RegExp;
}
