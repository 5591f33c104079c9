// How large a Parquet file may declare its parts to be. Past these it is refused before any memory is taken.

export const MAX_FOOTER_BYTES = 256 * 2 ** 20;
export const MAX_PAGE_BYTES = 512 * 2 ** 20;
export const MAX_PAGE_HEADER_BYTES = 16 * 2 ** 20;
export const MAX_COLUMNS = 100_000;
/** In Parquet's groups, of which a list or a map takes two. */
export const MAX_SCHEMA_DEPTH = 200;
/** Elements of lists or entries of maps, in one column. */
export const MAX_ENTRIES_OF_ROW = 2 ** 25;
