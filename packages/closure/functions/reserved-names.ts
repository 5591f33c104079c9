// The identifiers that rewritten source shares with the code that compiles it.
// They start with a letter that nobody types, and are as long as what they replace, so columns stay put.

export const MARK = 'ǂ';

/** Stands for an arrow function's `this`. It is bound like any other outer variable. */
export const THIS = `${MARK}his`;
export const IMPORT = `${MARK}mport`;
export const IMPORT_META = `${MARK}mport_meta`;
/** A class extends this until its real parent has been revived. */
export const BASE = `${MARK}`;
export const HIDE = `${MARK}hide`;
export const PRIVATE_PREFIX = `${MARK}_`;
/** The one method of the object literal in which a method is compiled. */
export const METHOD = '$';

/** No code outside a class can create its private members, so a copy keeps them under hidden symbols. */
export const privateSymbol = (name: string): symbol => Symbol.for(`kindling#${name}`);
