// Passes over the JSON values that could not change an inferred type, since their place has had such a value before.
import {
  ARRAY,
  END,
  FRACTION,
  KIND,
  NAME_END,
  NAME_START,
  NODE_BYTES,
  PARENT,
  PLACE,
  SCIENTIFIC,
  START,
  TEXT,
  WHOLE,
} from './nodes';
import { byteAt, isDigit, MINUS, POINT, ZERO } from './tokens';

// The members of a slot. The first four are set by its owner.
const SLOT_PLACE = 0;
const SLOT_OWNER = 4;
const SLOT_NAME = 8;
const SLOT_LENGTH = 12;
const SLOT_CLASSES = 16;
const SLOT_WHOLE_DIGITS = 20;
const SLOT_FRACTION_DIGITS = 24;
const SLOT_SHIFT = 5;

const MIXER = (u64(0x9e3779b9) << 32) | 0x7f4a7c15;

// A value's class is its kind, or one of these.
const BEYOND_DOUBLE = 16;
const BEYOND_LONG = 17;
const UNCLEAR = 18;
const EMPTY_TEXT = 19;

/** The first eight of `length` bytes, with zeros for those that are missing. */
function wordAt(at: usize, length: usize): u64 {
  return load<u64>(at) & select<u64>(u64.MAX_VALUE, (u64(1) << (u64(length) << 3)) - 1, length >= 8);
}

export function findJsonPlace(slots: usize, mask: u32, owner: u32, start: usize, end: usize): usize {
  const length = end - start;
  let hash = (u64(owner) + 1) * MIXER;
  for (let at: usize = 0; at < length; at += 8) {
    hash = (rotl<u64>(hash, 29) ^ inline.always(wordAt(start + at, length - at))) * MIXER;
  }
  let slot = slots;
  for (let index = u32(hash >> 32) >> clz(mask); ; index = (index + 1) & mask) {
    slot = slots + (usize(index) << SLOT_SHIFT);
    if (load<u32>(slot, SLOT_PLACE) === 0) break;
    if (load<u32>(slot, SLOT_OWNER) !== owner || load<usize>(slot, SLOT_LENGTH) !== length) continue;
    const name = load<usize>(slot, SLOT_NAME);
    let differing: u64 = 0;
    for (let at: usize = 0; at < length; at += 8) {
      differing |= inline.always(wordAt(start + at, length - at)) ^ inline.always(wordAt(name + at, length - at));
    }
    if (differing === 0) break;
  }
  return slot;
}

/** For 16 digits or more. */
function classOfWhole(start: usize, end: usize): i32 {
  if (byteAt(start) === ZERO) return UNCLEAR;
  if (end - start > 19) return BEYOND_LONG;
  if (end - start > 16 && (end - start < 19 || byteAt(start) < ZERO + 9)) return BEYOND_DOUBLE;
  let size: u64 = 0;
  for (let at = start; at < end; at++) size = size * 10 + u64(byteAt(at) - ZERO);
  if (size === u64(1) << 63) return UNCLEAR;
  return size >> 53 === 0 ? WHOLE : size >> 63 === 0 ? BEYOND_DOUBLE : BEYOND_LONG;
}

/** Gives whether the number at `member` had to grow. */
function raise(member: usize, least: i32): bool {
  if (load<i32>(member) >= least) return false;
  store<i32>(member, least);
  return true;
}

/** Gives whether a number with an exponent may have more digits on either side of its point than any before it. */
function raiseByScientific(slot: usize, start: usize, end: usize): bool {
  let at = start + usize(byteAt(start + 1) === POINT) + 1;
  while (isDigit(byteAt(at))) at++;
  const isUsual = byteAt(start) !== ZERO && !isDigit(byteAt(start + 1)) && end - at <= 5;
  if (!isUsual) return true;
  let exponent = 0;
  for (let digit = at + 1; digit < end; digit++)
    if (isDigit(byteAt(digit))) exponent = 10 * exponent + byteAt(digit) - ZERO;
  if (byteAt(at + 1) === MINUS) exponent = -exponent;
  const isLonger = raise(slot + SLOT_WHOLE_DIGITS, 1 + exponent);
  return raise(slot + SLOT_FRACTION_DIGITS, max(0, i32(at - start) - 2) - exponent) || isLonger;
}

export function nextJsonNovelty(slots: usize, mask: u32, first: usize, end: usize, kinds: i32): usize {
  for (let node = first; node < end; node += NODE_BYTES) {
    const parent = node - (load<usize>(node, PARENT) << 2);
    const owner = 2 * load<u32>(parent, PLACE) + u32(load<i32>(parent, KIND) === ARRAY);
    const slot = inline.always(
      findJsonPlace(slots, mask, owner, load<usize>(node, NAME_START), load<usize>(node, NAME_END)),
    );
    const place = load<u32>(slot, SLOT_PLACE);
    store<u32>(node, place, PLACE);
    if (place === 0) return node;

    let valueClass = load<i32>(node, KIND);
    let isNew = ((kinds >> valueClass) & 1) !== 0;
    const start = load<usize>(node, START) + usize(byteAt(load<usize>(node, START)) === MINUS);
    const last = load<usize>(node, END);
    if (valueClass === SCIENTIFIC) {
      if (raiseByScientific(slot, start, last)) isNew = true;
    } else if (valueClass === WHOLE || valueClass === FRACTION) {
      let point = valueClass === WHOLE ? last : start;
      while (point < last && byteAt(point) !== POINT) point++;
      if (inline.always(raise(slot + SLOT_WHOLE_DIGITS, i32(point - start)))) isNew = true;
      if (inline.always(raise(slot + SLOT_FRACTION_DIGITS, i32(last - point) - 1))) isNew = true;
      if (valueClass === WHOLE && last - start > 15) valueClass = classOfWhole(start, last);
    }
    if (valueClass === TEXT && load<usize>(node, START) === load<usize>(node, END)) valueClass = EMPTY_TEXT;
    const classes = load<i32>(slot, SLOT_CLASSES);
    if (isNew || ((classes >> valueClass) & 1) === 0) {
      if (valueClass !== UNCLEAR) store<i32>(slot, classes | (1 << valueClass), SLOT_CLASSES);
      return node;
    }
  }
  return end;
}
