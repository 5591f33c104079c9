// Arrow tables to and from rows, which are easier to write down than batches.
import { asBatches, asRows } from '../../sql/columnar/rows.ts';
import * as tables from '../../sql/sources/arrow/tables.ts';

export const arrowTableOf = (schema, rows, timeZone) => tables.arrowTableOf(asBatches({ schema, rows }), timeZone);

export const rowsOfArrow = async (source) => asRows(await tables.batchesOfArrow(source));
