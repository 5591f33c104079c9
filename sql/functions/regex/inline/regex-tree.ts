// Reads the JavaScript source that a Java pattern was translated into, as a tree.

export type Sequence = readonly RegexNode[];

export type RegexNode =
  /** `source` matches one character. */
  | { readonly kind: 'character'; readonly source: string; readonly literal?: string }
  | { readonly kind: 'start' | 'end' }
  /** Notes the position: in slot `2n` where group `n` opens, and in the next where it closes. */
  | { readonly kind: 'mark'; readonly slot: number }
  | { readonly kind: 'either'; readonly branches: readonly Sequence[] }
  | {
      readonly kind: 'run';
      readonly source: string;
      readonly min: number;
      readonly max: number;
      readonly lazy: boolean;
    }
  | { readonly kind: 'ahead'; readonly body: Sequence; readonly wanted: boolean }
  | { readonly kind: 'behind'; readonly source: string; readonly wanted: boolean };

/** A group is written out once for each time that it may repeat. */
const MAX_COPIES = 8;
const MAX_NODES = 256;

export function marksOf(nodes: Sequence): number[] {
  return nodes.flatMap((node) =>
    node.kind === 'mark' ? [node.slot] : node.kind === 'either' ? node.branches.flatMap(marksOf) : [],
  );
}

export function canBeEmpty(nodes: Sequence): boolean {
  return nodes.every((node) => {
    if (node.kind === 'either') return node.branches.some(canBeEmpty);
    return node.kind === 'run' ? node.min === 0 : node.kind !== 'character';
  });
}

const sizeOf = (nodes: Sequence): number =>
  nodes.reduce((size, node) => {
    const inner = node.kind === 'either' ? node.branches.flat() : node.kind === 'ahead' ? node.body : [];
    return size + 1 + sizeOf(inner);
  }, 0);

const characterOf = (nodes: Sequence): string | undefined =>
  nodes.length === 1 && nodes[0].kind === 'character' ? nodes[0].source : undefined;

function repeated(body: Sequence, min: number, max: number, lazy: boolean): Sequence | undefined {
  const source = characterOf(body);
  if (source !== undefined) return [{ kind: 'run', source, min, max, lazy }];
  if (max > MAX_COPIES || canBeEmpty(body) || (max > 1 && marksOf(body).length > 0)) return undefined;
  let optional: Sequence = [];
  for (let count = min; count < max; count++) {
    const more = [...body, ...optional];
    optional = [{ kind: 'either', branches: lazy ? [[], more] : [more, []] }];
  }
  return [...Array.from({ length: min }, () => body).flat(), ...optional];
}

/** Each method gives `undefined` for what has no place in the tree. */
class TreeReader {
  private readonly source: string;
  private at = 0;
  private groupCount = 0;

  constructor(source: string) {
    this.source = source;
  }

  alternatives(): Sequence | undefined {
    const branches: RegexNode[][] = [[]];
    while (this.at < this.source.length && this.source[this.at] !== ')') {
      if (this.take(/\|/y)) branches.push([]);
      else {
        const term = this.term();
        if (term === undefined || sizeOf(term) > MAX_NODES) return undefined;
        branches[branches.length - 1].push(...term);
      }
    }
    if (sizeOf(branches.flat()) > MAX_NODES) return undefined;
    if (branches.length === 1) return branches[0];
    const characters = branches.map(characterOf);
    return [
      characters.includes(undefined)
        ? { kind: 'either', branches }
        : { kind: 'character', source: characters.join('|') },
    ];
  }

  private take(form: RegExp): RegExpExecArray | null {
    form.lastIndex = this.at;
    const match = form.exec(this.source);
    if (match !== null) this.at = form.lastIndex;
    return match;
  }

  private term(): Sequence | undefined {
    const atom = this.atom();
    const quantifier = this.take(/(?:([*+?])|\{(\d+)(,?)(\d*)\})(\?)?/y);
    if (atom === undefined || quantifier === null) return atom;
    const [, symbol, least, comma, most, lazy] = quantifier;
    const min = symbol ? Number(symbol === '+') : Number(least);
    const max = symbol ? (symbol === '?' ? 1 : Infinity) : comma ? Number(most || Infinity) : min;
    return repeated(atom, min, max, lazy !== undefined);
  }

  private atom(): Sequence | undefined {
    const opening = this.take(/\((?:\?(:|<?[=!]))?/y);
    if (opening !== null) return this.group(opening[1]);
    const anchor = this.take(/[$^]/y)?.[0];
    if (anchor !== undefined) return [{ kind: anchor === '^' ? 'start' : 'end' }];
    const character = this.take(/(\w)|\\u\{(\w+)\}|\\[rn]|\[(?:\\.|[^\\\]])*\]/y);
    if (character === null) return undefined;
    const [source, plain, code] = character;
    const literal = code === undefined ? plain : String.fromCodePoint(Number.parseInt(code, 16));
    return [{ kind: 'character', source, literal: /\p{Cs}/u.test(literal ?? '') ? undefined : literal }];
  }

  private group(special: string | undefined): Sequence | undefined {
    const slot = special === undefined ? 2 * ++this.groupCount : 0;
    const body = this.alternatives();
    this.at++;
    if (body === undefined || special === ':') return body;
    if (special === undefined) return [{ kind: 'mark', slot }, ...body, { kind: 'mark', slot: slot + 1 }];
    const wanted = special.endsWith('=');
    if (!special.startsWith('<')) return marksOf(body).length === 0 ? [{ kind: 'ahead', body, wanted }] : undefined;
    const source = characterOf(body);
    return source === undefined ? undefined : [{ kind: 'behind', source, wanted }];
  }
}

/** Nothing for a back-reference, a group that repeats without bound, and the like. */
export const regexTreeOf = ({ source, ignoreCase }: RegExp): Sequence | undefined =>
  ignoreCase ? undefined : new TreeReader(source).alternatives();
