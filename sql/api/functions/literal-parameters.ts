// Where a string argument of an `F.` function is a value, and not a column's name. It follows PySpark.

const BY_POSITIONS: readonly (readonly [positions: readonly number[], names: string])[] = [
  [[0], 'concat_ws date_trunc format_string locate raise_error timestampadd timestampdiff'],
  [
    [1],
    'array_append array_contains array_position array_prepend array_remove assert_true date_format decode element_at',
  ],
  [
    [1],
    'encode from_unixtime from_utc_timestamp get_json_object instr listagg map_contains_key next_day regexp_extract',
  ],
  [[1], 'split string_agg substring_index to_date to_timestamp to_utc_timestamp trunc try_to_date unix_timestamp'],
  [[1], 'session_window tuple_intersection_agg_double tuple_intersection_agg_integer'],
  [[1], 'tuple_sketch_summary_double tuple_sketch_summary_integer'],
  [[2], 'array_insert lag lead lpad rpad tuple_union_agg_double tuple_union_agg_integer'],
  [[2], 'tuple_intersection_double tuple_intersection_integer'],
  [[2], 'tuple_intersection_theta_double tuple_intersection_theta_integer'],
  [[3], 'tuple_sketch_agg_double tuple_sketch_agg_integer tuple_union_double tuple_union_integer'],
  [[3], 'tuple_union_theta_double tuple_union_theta_integer'],
  [[1, 2, 3], 'window'],
  [[0, 1], 'schema_of_csv schema_of_json'],
  [[1, 2], 'array_join from_csv from_json regexp_replace translate'],
];

const positionsByName = new Map(
  BY_POSITIONS.flatMap(([positions, names]) => names.split(' ').map((name) => [name, positions] as const)),
);

export const takesLiteralAt = (name: string, position: number): boolean =>
  name === 'json_tuple' ? position > 0 : (positionsByName.get(name)?.includes(position) ?? false);
