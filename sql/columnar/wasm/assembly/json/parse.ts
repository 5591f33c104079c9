// Checks JSON text and lists its values as nodes, in the order of the text.
import { ARRAY, END, KIND, NAME_START, NODE_BYTES, OBJECT, PARENT, SPAN, START, TEXT } from './nodes';
import { isOtherQuote, QUOTE, readAnyString, readString, readUnusualName, unescaped, unescapeTo } from './strings';
import { afterBlanks, begin, byteAt, Fault, fail, fault, nextToken, readNumberOrWord, stop } from './tokens';

const MAX_DEPTH = 500;

const COMMA = 0x2c;
const COLON = 0x3a;
const OPEN_BRACKET = 0x5b;
const CLOSE_BRACKET = 0x5d;
const OPEN_BRACE = 0x7b;
const CLOSE_BRACE = 0x7d;

function readValue(start: usize, first: usize, nodesEnd: usize): usize {
  let at = start;
  let node = first;
  let parent = first;
  let depth = 0;
  let closing = 0;
  while (true) {
    if (node === nodesEnd) return fail(Fault.full, at);
    if (closing === CLOSE_BRACE) {
      const range = node + NAME_START;
      at = byteAt(at) === QUOTE ? inline.always(readString(at, range)) : readUnusualName(at, range);
      if (at === 0) return 0;
      if (byteAt(at) !== COLON) at = afterBlanks(at);
      if (byteAt(at) !== COLON) return fail(Fault.wantsColon, at);
      at = inline.always(nextToken(at + 1));
    } else store<u64>(node, 0, NAME_START);
    store<usize>(node, (node - parent) >> 2, PARENT);
    store<i32>(node, NODE_BYTES >> 2, SPAN);
    store<usize>(node, at, START);

    const byte = byteAt(at);
    if (byte === QUOTE || isOtherQuote(byte)) {
      store<i32>(node, TEXT, KIND);
      at = byte === QUOTE ? inline.always(readString(at, node + START)) : readAnyString(at, node + START);
    } else if (byte === OPEN_BRACE || byte === OPEN_BRACKET) {
      if (++depth > MAX_DEPTH) return fail(Fault.tooDeep, at);
      store<i32>(node, byte === OPEN_BRACE ? OBJECT : ARRAY, KIND);
      parent = node;
      closing = byte === OPEN_BRACE ? CLOSE_BRACE : CLOSE_BRACKET;
      at = inline.always(nextToken(at + 1));
      if (byteAt(at) !== closing) {
        node += NODE_BYTES;
        continue;
      }
    } else {
      at = inline.always(readNumberOrWord(at, node));
      store<usize>(node, at, END);
    }
    if (at === 0) return 0;
    node += NODE_BYTES;

    while (depth > 0 && byteAt(at) !== COMMA) {
      at = inline.always(nextToken(at));
      if (byteAt(at) === COMMA) break;
      if (byteAt(at) !== closing) return fail(closing === CLOSE_BRACE ? Fault.wantsBrace : Fault.wantsBracket, at);
      store<usize>(parent, ++at, END);
      store<usize>(parent, (node - parent) >> 2, SPAN);
      parent -= load<usize>(parent, PARENT) << 2;
      closing = load<i32>(parent, KIND) === OBJECT ? CLOSE_BRACE : CLOSE_BRACKET;
      depth--;
    }
    if (depth === 0) break;
    at = inline.always(nextToken(at + 1));
  }
  return at;
}

export function parseJson(start: usize, end: usize, allowed: i32, node: usize, nodesEnd: usize, cursor: usize): i32 {
  const displaced = load<u8>(end);
  store<u8>(end, 0);
  begin(end, allowed);
  unescapeTo(load<usize>(cursor, 4));

  const first = inline.always(nextToken(start));
  const after = first === end ? fail(Fault.blank, end) : readValue(first, node, nodesEnd);
  store<usize>(cursor, after === 0 ? stop : after === end ? end : afterBlanks(after));
  if (after !== 0) store<usize>(cursor, unescaped, 4);
  store<u8>(end, displaced);
  return fault;
}

export function findLineEnd(start: usize, end: usize): usize {
  for (let at = start; at < end; at += 16) {
    const bytes = v128.load(at);
    const ends = i8x16.bitmask(v128.or(i8x16.eq(bytes, i8x16.splat(10)), i8x16.eq(bytes, i8x16.splat(13))));
    if (ends !== 0) return min(at + usize(ctz(ends)), end);
  }
  return end;
}
