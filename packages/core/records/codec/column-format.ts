// The layout of an encoded chunk of records.
//
// Records are shredded into columns, so that the work for each value is a copy in a tight loop: a chunk of pairs
// becomes a column of keys and one of values, and a chunk of like objects one column a field. A block is the version
// and the count of records, as 32-bit words, and one column. A column is its tag and then what the tag's comment says;
// its length is known from its parent.

export const RECORDS_VERSION = 0x01_52_44_4b;

export const Tag = {
  undefined: 0,
  null: 1,
  /** A column of 0 and 1. */
  boolean: 2,
  /** Integers if all fit, or else doubles. */
  number: 3,
  /** The lengths, and all the text: one byte a unit if it is ASCII, or else two, which keeps lone surrogates. */
  string: 4,
  /** A column of decimal text. */
  bigint: 5,
  /** Short arrays of one length: that, and a column a place. Others: a column of lengths, and one of all members. */
  array: 6,
  /** Objects with the same keys: those, and a column a key. Others: an array column of keys, and one of values. */
  object: 7,
  /** A column of times. */
  date: 8,
  /** An array column of keys, and one of values. */
  map: 9,
  /** An array column. */
  set: 10,
  /** Each typed array's kind, length and bytes. */
  view: 11,
  /** Anything else, such as class instances and cycles: the values as one captured closure. */
  captured: 12,
  /** A column of tags, and then a column for each tag that occurs, in the order of their first occurrence. */
  mixed: 13,
  // The rest are values with notes: see notes.ts.
  /** Columns of times, of types and of microseconds. */
  notedDate: 14,
  /** As `object`, and then an array column of the keys in their own order. */
  orderedObject: 15,
  /** As `map`. */
  jsonMap: 16,
} as const;

export type Tag = (typeof Tag)[keyof typeof Tag];

/** In place of the width of arrays or objects that differ. */
export const RAGGED = 0xffff_ffff;
