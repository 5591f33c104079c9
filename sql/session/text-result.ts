// The results of commands, which are mostly text.
import { STRING } from '../columnar/data-type.ts';
import type { ResultSet } from './backend.ts';

export function textResult(names: readonly string[], rows: readonly (readonly (string | null)[])[]): ResultSet {
  return { schema: names.map((name) => ({ name, type: STRING, nullable: true })), rows };
}
