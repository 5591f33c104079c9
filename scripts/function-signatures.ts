// Writes the types of `F` from the function registry. Run `npm run generate` after adding a function.
import { writeFileSync } from 'node:fs';
import * as special from '../sql/api/functions/special-functions.ts';
import type { DataType } from '../sql/columnar/data-type.ts';
import type { FunctionDefinition } from '../sql/functions/definition.ts';
import { allFunctions } from '../sql/functions/registry.ts';

const VALUE_TYPES: Partial<Record<DataType['kind'], string>> = {
  ...{
    boolean: 'boolean',
    byte: 'number',
    short: 'number',
    int: 'number',
    long: 'number',
    float: 'number',
    double: 'number',
  },
  ...{ string: 'string', binary: 'Uint8Array', date: 'Date', time: 'string', timestamp: 'Date', timestampNtz: 'Date' },
};

/** Result types that depend on the first argument, `A`, or that a definition works out only when it resolves a call. */
const RESULTS: readonly (readonly [type: string, names: string])[] = [
  [
    'number',
    'count count_if approx_count_distinct row_number rank dense_rank ntile percent_rank cume_dist hash xxhash64',
  ],
  ['number', 'rand randn random monotonically_increasing_id spark_partition_id grouping grouping_id'],
  [
    'number | null',
    'stddev stddev_samp stddev_pop std variance var_samp var_pop corr covar_pop covar_samp skewness kurtosis size length',
  ],
  ['string | null', 'concat_ws substring substr lpad rpad listagg string_agg format_string to_json to_csv'],
  ['boolean | null', 'array_contains exists forall contains startswith endswith like ilike rlike bool_and bool_or'],
  ['Date | null', 'to_date to_timestamp try_to_timestamp date_add date_sub'],
  [
    'Computed<TypeOfArgument<A>> | null',
    'sum avg mean median try_sum try_avg abs round bround floor ceil ceiling pmod',
  ],
  ['TypeOfArgument<A> | null', 'min max first last first_value last_value any_value min_by max_by lag lead mode'],
  ['TypeOfArgument<A>', 'filter array_distinct array_sort sort_array reverse'],
];
const resultsByName = new Map(RESULTS.flatMap(([type, names]) => names.split(' ').map((name) => [name, type])));

const RESERVED = new Set(
  'escape default new in case function with class this null true false if else for do var delete'.split(' '),
);

function valueType(type: DataType | undefined): string | undefined {
  if (type?.kind !== 'array') return type && VALUE_TYPES[type.kind];
  const element = valueType(type.element);
  return element && (type.containsNull ? `(${element} | null)[]` : `${element}[]`);
}

function parameterText(parameter: string, type: string): string {
  const bare = parameter.replace(/\W/g, '');
  const name = RESERVED.has(bare) ? `${bare}Value` : bare;
  if (parameter.startsWith('...')) return `...${name}: ${type}[]`;
  return `${name}${parameter.endsWith('?') ? '?' : ''}: ${type}`;
}

function signature(name: string, { parameters, returns, accepts, summary }: FunctionDefinition): string {
  const declared = valueType(returns);
  const result = resultsByName.get(name) ?? (declared && `${declared} | null`);
  const isGeneric = result?.includes('<A>') && !parameters[0].startsWith('...');
  const typeAt = (at: number): string =>
    at === 0 && isGeneric ? 'A' : at > 0 && accepts?.includes('lambdas') ? 'Lambda | Operand' : 'Argument';
  const list = parameters.map((parameter, at) => parameterText(parameter, typeAt(at))).join(', ');
  const column = result === undefined || (result.includes('<A>') && !isGeneric) ? 'Column' : `Column<${result}>`;
  return `  /** ${summary?.replaceAll('*/', '*\\/')} */\n  ${name}${isGeneric ? '<const A>' : ''}(${list}): ${column};`;
}

const members = allFunctions()
  .flatMap((definition) => definition.names.map((name) => [name, definition] as const))
  .filter(([name]) => /^[a-z]/.test(name) && !(name in special))
  .sort(([a], [b]) => (a < b ? -1 : 1))
  .map(([name, definition]) => signature(name, definition));

writeFileSync(
  new URL('../sql/api/functions/signatures.generated.ts', import.meta.url),
  `// The types of \`F\`, written from the function registry by scripts/function-signatures.ts.
import type { Column } from '../column/column.ts';
import type { Computed, TypeOfArgument } from '../dataframe/typing.ts';
import type { Argument, Lambda } from './special-functions.ts';

type Operand = Column | string | number | bigint | boolean | null;

export interface RegistryFunctions {
${members.join('\n')}
}
`,
);
