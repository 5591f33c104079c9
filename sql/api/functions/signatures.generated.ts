// The types of `F`, written from the function registry by scripts/function-signatures.ts.
import type { Column } from '../column/column.ts';
import type { Computed, TypeOfArgument } from '../dataframe/typing.ts';
import type { Argument, Lambda } from './special-functions.ts';

type Operand = Column | string | number | bigint | boolean | null;

export interface RegistryFunctions {
  /** A number or interval without its sign. */
  abs<const A>(expr: A): Column<Computed<TypeOfArgument<A>> | null>;
  /** The inverse cosine, in radians. */
  acos(expr: Argument): Column<number | null>;
  /** The inverse hyperbolic cosine. */
  acosh(expr: Argument): Column<number | null>;
  /** The date a number of months later, or the last day of that month if it is shorter. */
  add_months(start: Argument, months: Argument): Column<Date | null>;
  /** Decrypts what `aes_encrypt` made. */
  aes_decrypt(
    input: Argument,
    key: Argument,
    mode?: Argument,
    padding?: Argument,
    aad?: Argument,
  ): Column<Uint8Array | null>;
  /** Encrypts with AES in GCM, CBC or ECB mode, under a key of 16, 24 or 32 bytes. */
  aes_encrypt(
    input: Argument,
    key: Argument,
    mode?: Argument,
    padding?: Argument,
    iv?: Argument,
    aad?: Argument,
  ): Column<Uint8Array | null>;
  /** Folds the elements into a state, from `start` on, and gives the last state or what `finish` makes of it. */
  aggregate(array: Argument, start: Lambda | Operand, merge: Lambda | Operand, finish?: Lambda | Operand): Column;
  /** Whether both conditions hold. */
  and(left: Argument, right: Argument): Column<boolean | null>;
  /** Whether the condition is true in at least one row. */
  any(expr: Argument): Column<boolean | null>;
  /** The value of some row, or with `ignoreNulls` one that is not null. */
  any_value<const A>(expr: A, ignoreNulls?: Argument): Column<TypeOfArgument<A> | null>;
  /** An estimate of the number of distinct values, in fixed memory; `relativeSD` is 0.05 by default. */
  approx_count_distinct(expr: Argument, relativeSD?: Argument): Column<number>;
  /** A value whose rank is within 1/`accuracy` of a fraction, or one for each of an array of fractions. */
  approx_percentile(col: Argument, percentage: Argument, accuracy?: Argument): Column;
  /** The `k` most frequent values with their counts, which are exact up to `maxItemsTracked` distinct values. */
  approx_top_k(expr: Argument, k?: Argument, maxItemsTracked?: Argument): Column;
  /** A state from which `approx_top_k_estimate` finds the most frequent values. */
  approx_top_k_accumulate(expr: Argument, maxItemsTracked?: Argument): Column;
  /** One state from those of `approx_top_k_accumulate`. */
  approx_top_k_combine(state: Argument, maxItemsTracked?: Argument): Column;
  /** The `k` most frequent values of a state, with their counts. */
  approx_top_k_estimate(state: Argument, k?: Argument): Column;
  /** An array of the arguments. */
  array(...elements: Argument[]): Column;
  /** An array of the values that are not null, in no set order. */
  array_agg(expr: Argument): Column;
  /** An array with one more element at its end. */
  array_append(array: Argument, element: Argument): Column;
  /** An array without its NULLs. */
  array_compact(array: Argument): Column;
  /** Whether an array has a value; NULL if it does not but has a NULL. */
  array_contains(array: Argument, value: Argument): Column<boolean | null>;
  /** An array with only the first of equal elements. */
  array_distinct<const A>(array: A): Column<TypeOfArgument<A>>;
  /** The distinct elements of the first array that the second lacks. */
  array_except(left: Argument, right: Argument): Column;
  /** An array with one more element, at a position from 1, or from -1 at its end. A gap is filled with NULLs. */
  array_insert(array: Argument, position: Argument, element: Argument): Column;
  /** The distinct elements that two arrays both have. */
  array_intersect(left: Argument, right: Argument): Column;
  /** The elements of an array as one string. NULLs are left out, unless there is a replacement for them. */
  array_join(array: Argument, delimiter: Argument, nullReplacement?: Argument): Column<string | null>;
  /** The greatest element that is not NULL. */
  array_max(array: Argument): Column;
  /** The least element that is not NULL. */
  array_min(array: Argument): Column;
  /** Where a value first stands in an array, counting from 1, or 0 if it is not there. */
  array_position(array: Argument, element: Argument): Column<number | null>;
  /** An array with one more element at its start. */
  array_prepend(array: Argument, element: Argument): Column;
  /** An array without the elements that equal a value. */
  array_remove(array: Argument, element: Argument): Column;
  /** An array that has one value `count` times. */
  array_repeat(element: Argument, count: Argument): Column;
  /** The number of elements of an array. */
  array_size(array: Argument): Column<number | null>;
  /** An array in ascending order with NULLs last, or in the order of a lambda that gives a negative, zero or positive INT. */
  array_sort<const A>(array: A, comparator?: Lambda | Operand): Column<TypeOfArgument<A>>;
  /** The distinct elements of two arrays. */
  array_union(left: Argument, right: Argument): Column;
  /** Whether two arrays have an element in common; NULL if they do not, but a NULL in one might be it. */
  arrays_overlap(left: Argument, right: Argument): Column<boolean | null>;
  /** An array whose nth struct has the nth element of each array, or NULL for one that is too short. */
  arrays_zip(...arrays: Argument[]): Column;
  /** The code point of the first character of text, or 0 if it is empty. */
  ascii(str: Argument): Column<number | null>;
  /** The inverse sine, in radians. */
  asin(expr: Argument): Column<number | null>;
  /** The inverse hyperbolic sine. */
  asinh(expr: Argument): Column<number | null>;
  /** NULL if a condition holds. Otherwise fails the query. */
  assert_true(condition: Argument, message?: Argument): Column;
  /** The inverse tangent, in radians. */
  atan(expr: Argument): Column<number | null>;
  /** The angle, in radians, from the x axis to a point. */
  atan2(y: Argument, x: Argument): Column<number | null>;
  /** The inverse hyperbolic tangent. */
  atanh(expr: Argument): Column<number | null>;
  /** The arithmetic mean of the numbers or intervals. */
  avg<const A>(expr: A): Column<Computed<TypeOfArgument<A>> | null>;
  /** Bytes as base64, in lines of 76 characters. */
  base64(bytes: Argument): Column<string | null>;
  /** Whether a value lies in a range, both ends included. */
  between(input: Argument, lower: Argument, upper: Argument): Column<boolean | null>;
  /** Casts a value to BIGINT. */
  bigint(expr: Argument): Column<number | null>;
  /** An integer in base 2. */
  bin(expr: Argument): Column<string | null>;
  /** Casts a value to BINARY. */
  binary(expr: Argument): Column<Uint8Array | null>;
  /** The bitwise AND of the integers. */
  bit_and(expr: Argument): Column;
  /** How many bits of an integer or boolean are set. */
  bit_count(expr: Argument): Column<number | null>;
  /** One bit of an integer. The lowest is at position 0. */
  bit_get(expr: Argument, position: Argument): Column<number | null>;
  /** The number of bits of binary, or of text in UTF-8. */
  bit_length(expr: Argument): Column<number | null>;
  /** The bitwise OR of the integers. */
  bit_or(expr: Argument): Column;
  /** The bitwise XOR of the integers. */
  bit_xor(expr: Argument): Column;
  /** The intersection of the bitmaps. */
  bitmap_and_agg(expr: Argument): Column<Uint8Array | null>;
  /** Which bit of its bitmap stands for a value. */
  bitmap_bit_position(expr: Argument): Column<number | null>;
  /** Which bitmap of 32,768 bits holds a value. */
  bitmap_bucket_number(expr: Argument): Column<number | null>;
  /** A bitmap in which the given positions are set. */
  bitmap_construct_agg(expr: Argument): Column<Uint8Array | null>;
  /** How many bits of a bitmap are set. */
  bitmap_count(bitmap: Argument): Column<number | null>;
  /** The union of the bitmaps. */
  bitmap_or_agg(expr: Argument): Column<Uint8Array | null>;
  /** Whether the condition is true in every row where it is not null. */
  bool_and(expr: Argument): Column<boolean | null>;
  /** Whether the condition is true in at least one row. */
  bool_or(expr: Argument): Column<boolean | null>;
  /** Casts a value to BOOLEAN. */
  boolean(expr: Argument): Column<boolean | null>;
  /** Rounds to a number of decimal places, which may be negative. Halves go to the even digit. */
  bround<const A>(expr: A, places?: Argument): Column<Computed<TypeOfArgument<A>> | null>;
  /** Drops spaces, or the given characters, from both ends of text. */
  btrim(str: Argument, trimStr?: Argument): Column<string | null>;
  /** The number of elements of an array or entries of a map. Outside ANSI mode, it is -1 for NULL. */
  cardinality(collection: Argument): Column<number | null>;
  /** The value of the first branch whose condition holds, or else of ELSE. */
  case(condition: Argument, value: Argument, ...rest: Argument[]): Column;
  /** The cube root. */
  cbrt(expr: Argument): Column<number | null>;
  /** Rounds up, to a whole number or to a number of decimal places. */
  ceil<const A>(expr: A, places?: Argument): Column<Computed<TypeOfArgument<A>> | null>;
  /** Rounds up, to a whole number or to a number of decimal places. */
  ceiling<const A>(expr: A, places?: Argument): Column<Computed<TypeOfArgument<A>> | null>;
  /** The character with a code, taken modulo 256. */
  char(code: Argument): Column<string | null>;
  /** The number of characters of text, or bytes of binary. */
  char_length(expr: Argument): Column<number | null>;
  /** The number of characters of text, or bytes of binary. */
  character_length(expr: Argument): Column<number | null>;
  /** The character with a code, taken modulo 256. */
  chr(code: Argument): Column<string | null>;
  /** The first argument that is not NULL. */
  coalesce(first: Argument, ...rest: Argument[]): Column;
  /** The collation by which a string compares. There is only one, which compares bytes. */
  collation(str: Argument): Column<string | null>;
  /** An array of the values that are not null, in no set order. */
  collect_list(expr: Argument): Column;
  /** An array of the distinct values that are not null, in no set order. */
  collect_set(expr: Argument): Column;
  /** Joins text, binary values or arrays. NULL if any is. */
  concat(...exprs: Argument[]): Column;
  /** Joins text, and arrays of text, with a separator, leaving out NULLs. */
  concat_ws(separator: Argument, ...exprs: Argument[]): Column<string | null>;
  /** Whether text or binary contains another. */
  contains(str: Argument, part: Argument): Column<boolean | null>;
  /** An integer converted between bases from 2 to 36. A negative `toBase` gives a signed result. */
  conv(num: Argument, fromBase: Argument, toBase: Argument): Column<string | null>;
  /** Pearson's correlation coefficient. */
  corr(y: Argument, x: Argument): Column<number | null>;
  /** The cosine of an angle in radians. */
  cos(expr: Argument): Column<number | null>;
  /** The hyperbolic cosine. */
  cosh(expr: Argument): Column<number | null>;
  /** The cotangent of an angle in radians. */
  cot(expr: Argument): Column<number | null>;
  /** The number of rows in which no argument is null; `count(*)` counts all rows. */
  count(...expr: Argument[]): Column<number>;
  /** The number of rows for which the condition is true. */
  count_if(expr: Argument): Column<number>;
  /** A count-min sketch of how often each value occurs, within `epsilon` of the total with the given confidence. */
  count_min_sketch(
    column: Argument,
    epsilon: Argument,
    confidence: Argument,
    seed: Argument,
  ): Column<Uint8Array | null>;
  /** The covariance of a whole population. */
  covar_pop(y: Argument, x: Argument): Column<number | null>;
  /** The covariance of a sample. */
  covar_samp(y: Argument, x: Argument): Column<number | null>;
  /** The CRC-32 checksum of some bytes. */
  crc32(expr: Argument): Column<number | null>;
  /** The cosecant of an angle in radians. */
  csc(expr: Argument): Column<number | null>;
  /** The share of the rows that come before this one or tie with it. */
  cume_dist(): Column<number>;
  /** The date on which the query began, in the session's time zone. */
  curdate(): Column<Date | null>;
  /** The catalog in which names are looked up. */
  current_catalog(): Column<string | null>;
  /** The database in which names are looked up. */
  current_database(): Column<string | null>;
  /** The date on which the query began, in the session's time zone. */
  current_date(): Column<Date | null>;
  /** The database in which names are looked up. */
  current_schema(): Column<string | null>;
  /** The time of day at which the query began, on the session's wall clock. */
  current_time(precision?: Argument): Column<string | null>;
  /** The time at which the query began. */
  current_timestamp(): Column<Date | null>;
  /** The session's time zone. */
  current_timezone(): Column<string | null>;
  /** The name of the user who runs the driver. */
  current_user(): Column<string | null>;
  /** Casts a value to DATE. */
  date(expr: Argument): Column<Date | null>;
  /** The date a number of days later. With three arguments, the same as `timestampadd`. */
  date_add(start: Argument, days: Argument, timestamp?: Argument): Column<Date | null>;
  /** The days from `start` to `end`. With three arguments, the same as `timestampdiff`. */
  date_diff(end: Argument, start: Argument, timestamp?: Argument): Column;
  /** Writes a date, a timestamp or a time of day by a pattern. */
  date_format(timestamp: Argument, format: Argument): Column<string | null>;
  /** The date a number of days after 1970-01-01. */
  date_from_unix_date(days: Argument): Column<Date | null>;
  /** A field of a date, time, timestamp or interval: YEAR, YEAROFWEEK, QUARTER, MONTH, WEEK, DAY, DOW, DOW_ISO, DOY, HOUR, MINUTE or SECOND. */
  date_part(field: Argument, source: Argument): Column;
  /** The date a number of days earlier. */
  date_sub(start: Argument, days: Argument): Column<Date | null>;
  /** The start of the unit, from MICROSECOND to YEAR, that holds a timestamp. NULL for any other unit. */
  date_trunc(unit: Argument, timestamp: Argument): Column<Date | null>;
  /** The date a number of days later. With three arguments, the same as `timestampadd`. */
  dateadd(start: Argument, days: Argument, timestamp?: Argument): Column;
  /** The days from `start` to `end`. With three arguments, the same as `timestampdiff`. */
  datediff(end: Argument, start: Argument, timestamp?: Argument): Column;
  /** A field of a date, time, timestamp or interval: YEAR, YEAROFWEEK, QUARTER, MONTH, WEEK, DAY, DOW, DOW_ISO, DOY, HOUR, MINUTE or SECOND. */
  datepart(field: Argument, source: Argument): Column;
  /** The day of the month. */
  day(date: Argument): Column<number | null>;
  /** The short name of the weekday. */
  dayname(date: Argument): Column<string | null>;
  /** The day of the month. */
  dayofmonth(date: Argument): Column<number | null>;
  /** The day of the week, from 1 for Sunday. */
  dayofweek(date: Argument): Column<number | null>;
  /** The day of the year, from 1. */
  dayofyear(date: Argument): Column<number | null>;
  /** Casts a value to DECIMAL(10,0). */
  decimal(expr: Argument): Column;
  /** With two arguments, the text that bytes stand for in a character set. With more, the result that follows the first search value equal to `expr`, or else a last default. */
  decode(expr: Argument, search: Argument, ...rest: Argument[]): Column;
  /** An angle in radians, as degrees. */
  degrees(expr: Argument): Column<number | null>;
  /** The row's rank. Ties share one, and leave no gap. */
  dense_rank(...ignored: Argument[]): Column<number>;
  /** The whole part of a quotient of integers, decimals or intervals. */
  div(dividend: Argument, divisor: Argument): Column<number | null>;
  /** Casts a value to DOUBLE. */
  double(expr: Argument): Column<number | null>;
  /** Euler's number. */
  e(): Column<number | null>;
  /** The element of an array at a position from 1, or from -1 at its end; or the value of a map for a key. */
  element_at(collection: Argument, key: Argument): Column;
  /** The nth of the other arguments, counted from 1. */
  elt(n: Argument, first: Argument, ...rest: Argument[]): Column;
  /** The bytes of text in UTF-8, UTF-16, UTF-16BE, UTF-16LE, UTF-32, ISO-8859-1 or US-ASCII. */
  encode(str: Argument, charset: Argument): Column<Uint8Array | null>;
  /** Whether text or binary ends with another. */
  endswith(str: Argument, part: Argument): Column<boolean | null>;
  /** Whether two values are equal or both NULL. Never NULL itself. */
  equal_null(left: Argument, right: Argument): Column<boolean | null>;
  /** Whether the condition is true in every row where it is not null. */
  every(expr: Argument): Column<boolean | null>;
  /** Whether a lambda is true for some element. */
  exists(array: Argument, predicate: Lambda | Operand): Column<boolean | null>;
  /** e to a power. */
  exp(expr: Argument): Column<number | null>;
  /** A row for each element of an array or entry of a map. The outer form gives a row of NULLs if there is none. */
  explode(collection: Argument): Column;
  /** A row for each element of an array or entry of a map. The outer form gives a row of NULLs if there is none. */
  explode_outer(collection: Argument): Column;
  /** e to a power, less 1, accurate near zero. */
  expm1(expr: Argument): Column<number | null>;
  /** A field of a date, time, timestamp or interval: YEAR, YEAROFWEEK, QUARTER, MONTH, WEEK, DAY, DOW, DOW_ISO, DOY, HOUR, MINUTE or SECOND. */
  extract(field: Argument, source: Argument): Column;
  /** The factorial of an integer from 0 to 20. NULL for any other. */
  factorial(n: Argument): Column<number | null>;
  /** The elements for which a lambda is true. A second parameter gets the index, from 0. */
  filter<const A>(array: A, predicate: Lambda | Operand): Column<TypeOfArgument<A>>;
  /** The place of text in a comma-separated list, counted from 1, or 0 if it has none. */
  find_in_set(str: Argument, list: Argument): Column<number | null>;
  /** The value of the first row, or with `ignoreNulls` the first that is not null. */
  first<const A>(expr: A, ignoreNulls?: Argument): Column<TypeOfArgument<A> | null>;
  /** The value of the first row, or with `ignoreNulls` the first that is not null. */
  first_value<const A>(expr: A, ignoreNulls?: Argument): Column<TypeOfArgument<A> | null>;
  /** The elements of all the arrays in an array, or NULL if one of them is NULL. */
  flatten(arrayOfArrays: Argument): Column;
  /** Casts a value to FLOAT. */
  float(expr: Argument): Column<number | null>;
  /** Rounds down, to a whole number or to a number of decimal places. */
  floor<const A>(expr: A, places?: Argument): Column<Computed<TypeOfArgument<A>> | null>;
  /** Whether a lambda is true for every element. */
  forall(array: Argument, predicate: Lambda | Operand): Column<boolean | null>;
  /** Writes a number with commas and a number of decimal places, or by a pattern such as `#,##0.00`. */
  format_number(expr: Argument, format: Argument): Column<string | null>;
  /** Writes values by a format with Java's `%s %d %f %e %g %x %o %c %b` and their flags. */
  format_string(format: Argument, ...args: Argument[]): Column<string | null>;
  /** The bytes that base32 stands for. */
  from_base32(str: Argument): Column<Uint8Array | null>;
  /** Reads one CSV record as a struct of a given schema. It takes the options of the CSV reader. */
  from_csv(csv: Argument, schema: Argument, options?: Argument): Column;
  /** Reads JSON text as a struct, an array or a map of a given schema. It takes the options of the JSON reader. */
  from_json(json: Argument, schema: Argument, options?: Argument): Column;
  /** Writes, by a pattern, the time a number of seconds after the start of 1970 in UTC. */
  from_unixtime(seconds: Argument, format?: Argument): Column<string | null>;
  /** Moves a timestamp forward by a zone's offset from UTC. */
  from_utc_timestamp(timestamp: Argument, zone: Argument): Column<Date | null>;
  /** The element of an array at an index from 0, or NULL if there is none. */
  get(array: Argument, index: Argument): Column;
  /** The text at a path of `$`, `.name`, `['name']`, `[index]` and `[*]` in a JSON document. */
  get_json_object(json: Argument, path: Argument): Column<string | null>;
  /** One bit of an integer. The lowest is at position 0. */
  getbit(expr: Argument, position: Argument): Column<number | null>;
  /** The largest of the arguments that are not NULL. */
  greatest(first: Argument, second: Argument, ...rest: Argument[]): Column;
  /** 1 if the key is left out of the row's grouping set, and 0 if it is in it. */
  grouping(col: Argument): Column<number>;
  /** A bit for each key that is left out of the row's grouping set. The last key has the lowest. */
  grouping_id(...cols: Argument[]): Column<number>;
  /** The 32-bit Murmur3 hash of the arguments, by which rows are partitioned and bucketed. */
  hash(value: Argument, ...values: Argument[]): Column<number>;
  /** An integer, or the bytes of binary or text, in base 16. */
  hex(expr: Argument): Column<string | null>;
  /** A histogram of at most `nb` bins of uneven width, each with its centre `x` and its height `y`. */
  histogram_numeric(expr: Argument, nb: Argument): Column;
  /** A HyperLogLog sketch of the distinct values, with 2^`lgConfigK` registers. */
  hll_sketch_agg(expr: Argument, lgConfigK?: Argument): Column<Uint8Array | null>;
  /** The estimated number of distinct values in a HyperLogLog sketch. */
  hll_sketch_estimate(sketch: Argument): Column<number | null>;
  /** The union of two HyperLogLog sketches. */
  hll_union(first: Argument, second: Argument, allowDifferentLgConfigK?: Argument): Column<Uint8Array | null>;
  /** The union of the HyperLogLog sketches. */
  hll_union_agg(expr: Argument, allowDifferentLgConfigK?: Argument): Column<Uint8Array | null>;
  /** The keyed hash of a message, by one of SHA-224, SHA-256, SHA-384, SHA-512, SHA-1, MD5. */
  hmac(key: Argument, message: Argument, algorithm?: Argument): Column<Uint8Array | null>;
  /** The hour of a timestamp or a time of day. */
  hour(timestamp: Argument): Column<number | null>;
  /** The distance from the origin to a point. */
  hypot(x: Argument, y: Argument): Column<number | null>;
  /** One value if a condition holds, and another if it does not or is NULL. */
  if(condition: Argument, then: Argument, otherwise: Argument): Column;
  /** A value, or a fallback if it is NULL. */
  ifnull(expr: Argument, fallback: Argument): Column;
  /** Like `like`, ignoring case. */
  ilike(str: Argument, pattern: Argument, escapeValue?: Argument): Column<boolean | null>;
  /** Whether a value is in a list. NULL if it is not, but the list holds a NULL. */
  in(value: Argument, ...list: Argument[]): Column<boolean | null>;
  /** Text with a capital at its start and after each space, and small letters elsewhere. */
  initcap(str: Argument): Column<string | null>;
  /** A row for each struct of an array, with a column for each field. */
  inline(input: Argument): Column;
  /** A row for each struct of an array, with a column for each field. */
  inline_outer(input: Argument): Column;
  /** The URI of the file that a row is read from, or an empty string after a shuffle and for other sources. */
  input_file_name(): Column<string | null>;
  /** Where a part stands in text, counted from 1, or 0 if it does not. A negative `start` searches backwards. */
  instr(str: Argument, substr: Argument, start?: Argument, occurrence?: Argument): Column<number | null>;
  /** Casts a value to INT. */
  int(expr: Argument): Column<number | null>;
  /** Whether bytes are UTF-8. */
  is_valid_utf8(str: Argument): Column<boolean | null>;
  /** Whether a value is NaN. False for NULL. */
  isnan(expr: Argument): Column<boolean | null>;
  /** Whether a value is not NULL. */
  isnotnull(expr: Argument): Column<boolean | null>;
  /** Whether a value is NULL. */
  isnull(expr: Argument): Column<boolean | null>;
  /** How alike two texts are, from 0 to 1, with weight on a common start. */
  jaro_winkler_similarity(left: Argument, right: Argument): Column<number | null>;
  /** The number of elements of a JSON array. */
  json_array_length(jsonArray: Argument): Column<number | null>;
  /** The names of the members of a JSON object. */
  json_object_keys(jsonObject: Argument): Column<(string | null)[] | null>;
  /** One row, with the text of each named member of a JSON object in a column of its own. */
  json_tuple(json: Argument, name: Argument, ...names: Argument[]): Column;
  /** One KLL sketch of all the values in the sketches. */
  kll_merge_agg_bigint(expr: Argument, k?: Argument): Column<Uint8Array | null>;
  /** One KLL sketch of all the values in the sketches. */
  kll_merge_agg_double(expr: Argument, k?: Argument): Column<Uint8Array | null>;
  /** One KLL sketch of all the values in the sketches. */
  kll_merge_agg_float(expr: Argument, k?: Argument): Column<Uint8Array | null>;
  /** A KLL sketch of the distribution of the values. A greater `k` than 200 makes it larger and more exact. */
  kll_sketch_agg_bigint(expr: Argument, k?: Argument): Column<Uint8Array | null>;
  /** A KLL sketch of the distribution of the values. A greater `k` than 200 makes it larger and more exact. */
  kll_sketch_agg_double(expr: Argument, k?: Argument): Column<Uint8Array | null>;
  /** A KLL sketch of the distribution of the values. A greater `k` than 200 makes it larger and more exact. */
  kll_sketch_agg_float(expr: Argument, k?: Argument): Column<Uint8Array | null>;
  /** The number of values that went into a KLL sketch. */
  kll_sketch_get_n_bigint(sketch: Argument): Column<number | null>;
  /** The number of values that went into a KLL sketch. */
  kll_sketch_get_n_double(sketch: Argument): Column<number | null>;
  /** The number of values that went into a KLL sketch. */
  kll_sketch_get_n_float(sketch: Argument): Column<number | null>;
  /** The value of a KLL sketch at a rank from 0 to 1. */
  kll_sketch_get_quantile_bigint(sketch: Argument, at: Argument): Column;
  /** The value of a KLL sketch at a rank from 0 to 1. */
  kll_sketch_get_quantile_double(sketch: Argument, at: Argument): Column;
  /** The value of a KLL sketch at a rank from 0 to 1. */
  kll_sketch_get_quantile_float(sketch: Argument, at: Argument): Column;
  /** The share of the values of a KLL sketch that are at most a given one. */
  kll_sketch_get_rank_bigint(sketch: Argument, at: Argument): Column;
  /** The share of the values of a KLL sketch that are at most a given one. */
  kll_sketch_get_rank_double(sketch: Argument, at: Argument): Column;
  /** The share of the values of a KLL sketch that are at most a given one. */
  kll_sketch_get_rank_float(sketch: Argument, at: Argument): Column;
  /** One KLL sketch of the values in two. */
  kll_sketch_merge_bigint(left: Argument, right: Argument): Column<Uint8Array | null>;
  /** One KLL sketch of the values in two. */
  kll_sketch_merge_double(left: Argument, right: Argument): Column<Uint8Array | null>;
  /** One KLL sketch of the values in two. */
  kll_sketch_merge_float(left: Argument, right: Argument): Column<Uint8Array | null>;
  /** A description of a KLL sketch. */
  kll_sketch_to_string_bigint(sketch: Argument): Column<string | null>;
  /** A description of a KLL sketch. */
  kll_sketch_to_string_double(sketch: Argument): Column<string | null>;
  /** A description of a KLL sketch. */
  kll_sketch_to_string_float(sketch: Argument): Column<string | null>;
  /** How heavy the tails are, compared with a normal distribution. */
  kurtosis(expr: Argument): Column<number | null>;
  /** The value `offset` rows before this one, or `default` if there is no such row. */
  lag<const A>(input: A, offset?: Argument, defaultValue?: Argument): Column<TypeOfArgument<A> | null>;
  /** The value of the last row, or with `ignoreNulls` the last that is not null. */
  last<const A>(expr: A, ignoreNulls?: Argument): Column<TypeOfArgument<A> | null>;
  /** The last day of a date's month. */
  last_day(date: Argument): Column<Date | null>;
  /** The value of the last row, or with `ignoreNulls` the last that is not null. */
  last_value<const A>(expr: A, ignoreNulls?: Argument): Column<TypeOfArgument<A> | null>;
  /** Text in small letters. */
  lcase(str: Argument): Column<string | null>;
  /** The value `offset` rows after this one, or `default` if there is no such row. */
  lead<const A>(input: A, offset?: Argument, defaultValue?: Argument): Column<TypeOfArgument<A> | null>;
  /** The smallest of the arguments that are not NULL. */
  least(first: Argument, second: Argument, ...rest: Argument[]): Column;
  /** The first characters of text, or bytes of binary. */
  left(str: Argument, len: Argument): Column;
  /** The number of characters of text, or bytes of binary. */
  len(expr: Argument): Column<number | null>;
  /** The number of characters of text, or bytes of binary. */
  length(expr: Argument): Column<number | null>;
  /** The fewest edits that turn one text into another, or -1 if that is more than a threshold. */
  levenshtein(left: Argument, right: Argument, threshold?: Argument): Column<number | null>;
  /** Whether text matches a pattern, in which `_` is any character and `%` any run of them. */
  like(str: Argument, pattern: Argument, escapeValue?: Argument): Column<boolean | null>;
  /** The strings or binaries that are not null, joined by a delimiter in the order of WITHIN GROUP. */
  listagg(expr: Argument, delimiter?: Argument): Column<string | null>;
  /** The natural logarithm. NULL unless the argument is positive. */
  ln(expr: Argument): Column<number | null>;
  /** The time of day at which the query began, on the session's wall clock. */
  localtime(precision?: Argument): Column<string | null>;
  /** The time at which the query began, on the session's wall clock. */
  localtimestamp(): Column<Date | null>;
  /** Where a part first stands in text, at or after a position, or 0 if it does not. */
  locate(substr: Argument, str: Argument, pos?: Argument): Column<number | null>;
  /** The logarithm to a base. With one argument, the natural logarithm. */
  log(base: Argument, expr?: Argument): Column<number | null>;
  /** The logarithm to base 10. */
  log10(expr: Argument): Column<number | null>;
  /** The natural logarithm of 1 more than the argument. */
  log1p(expr: Argument): Column<number | null>;
  /** The logarithm to base 2. */
  log2(expr: Argument): Column<number | null>;
  /** Text in small letters. */
  lower(str: Argument): Column<string | null>;
  /** Pads on the left to a length, or cuts to it. The default is a space, or a zero byte for binary. */
  lpad(str: Argument, len: Argument, pad?: Argument): Column<string | null>;
  /** Whether text is digits that pass the Luhn checksum. */
  luhn_check(str: Argument): Column<boolean | null>;
  /** A date from its fields. */
  make_date(year: Argument, month: Argument, day: Argument): Column<Date | null>;
  /** A day-time interval. */
  make_dt_interval(days?: Argument, hours?: Argument, mins?: Argument, secs?: Argument): Column;
  /** An interval of months, days and time together. */
  make_interval(
    years?: Argument,
    months?: Argument,
    weeks?: Argument,
    days?: Argument,
    hours?: Argument,
    mins?: Argument,
    secs?: Argument,
  ): Column;
  /** A time of day from its fields. */
  make_time(hour: Argument, minute: Argument, second: Argument): Column<string | null>;
  /** A timestamp of the session's default type from its fields, or from a date and a TIME. */
  make_timestamp(
    year: Argument,
    month?: Argument,
    day?: Argument,
    hour?: Argument,
    min?: Argument,
    sec?: Argument,
    timezone?: Argument,
  ): Column<Date | null>;
  /** A timestamp with a time zone from its fields, or from a date and a TIME. */
  make_timestamp_ltz(
    year: Argument,
    month?: Argument,
    day?: Argument,
    hour?: Argument,
    min?: Argument,
    sec?: Argument,
    timezone?: Argument,
  ): Column<Date | null>;
  /** A timestamp without a time zone from its fields, or from a date and a TIME. */
  make_timestamp_ntz(
    year: Argument,
    month?: Argument,
    day?: Argument,
    hour?: Argument,
    min?: Argument,
    sec?: Argument,
  ): Column<Date | null>;
  /** Bytes as text, with U+FFFD for what is not UTF-8. */
  make_valid_utf8(str: Argument): Column<string | null>;
  /** A year-month interval. */
  make_ym_interval(years?: Argument, months?: Argument): Column;
  /** A map of the arguments, which are a key, its value, the next key, and so on. */
  map(...keysAndValues: Argument[]): Column;
  /** A map with the entries of all the maps. */
  map_concat(...maps: Argument[]): Column;
  /** Whether a map has a key. */
  map_contains_key(map: Argument, key: Argument): Column<boolean | null>;
  /** The entries of a map, as structs of `key` and `value`. */
  map_entries(map: Argument): Column;
  /** The entries for whose key and value a lambda is true. */
  map_filter(map: Argument, predicate: Lambda | Operand): Column;
  /** A map from an array of keys and an array of as many values. */
  map_from_arrays(keys: Argument, values: Argument): Column;
  /** A map from an array of structs that each have a key and a value. */
  map_from_entries(entries: Argument): Column;
  /** The keys of a map. */
  map_keys(map: Argument): Column;
  /** The values of a map. */
  map_values(map: Argument): Column;
  /** A map with the keys of two maps, whose values a lambda makes of the key and its value in each, or NULL. */
  map_zip_with(left: Argument, right: Lambda | Operand, functionValue: Lambda | Operand): Column;
  /** Hides capitals, small letters, digits and other characters. NULL for a kind leaves it as it is. */
  mask(str: Argument, upperChar?: Argument, lowerChar?: Argument, digitChar?: Argument, otherChar?: Argument): Column;
  /** The greatest value. */
  max<const A>(expr: A): Column<TypeOfArgument<A> | null>;
  /** The `x` of the row with the greatest `y`, or an array of those of the `k` greatest. */
  max_by<const A>(x: A, y: Argument, k?: Argument): Column<TypeOfArgument<A> | null>;
  /** The MD5 digest of some bytes, in hexadecimal. */
  md5(expr: Argument): Column<string | null>;
  /** The arithmetic mean of the numbers or intervals. */
  mean<const A>(expr: A): Column<Computed<TypeOfArgument<A>> | null>;
  /** The middle value, or the mean of the two in the middle. */
  median<const A>(col: A): Column<Computed<TypeOfArgument<A>> | null>;
  /** The least value. */
  min<const A>(expr: A): Column<TypeOfArgument<A> | null>;
  /** The `x` of the row with the least `y`, or an array of those of the `k` least. */
  min_by<const A>(x: A, y: Argument, k?: Argument): Column<TypeOfArgument<A> | null>;
  /** The minute of a timestamp or a time of day. */
  minute(timestamp: Argument): Column<number | null>;
  /** The remainder of a division, with the sign of the dividend. */
  mod(dividend: Argument, divisor: Argument): Column;
  /** The most frequent value. Of several, the least, or the first in the order of WITHIN GROUP. */
  mode<const A>(col?: A, deterministic?: Argument): Column<TypeOfArgument<A> | null>;
  /** A different number for each row. They rise by 1 within a partition, and leap between partitions. */
  monotonically_increasing_id(): Column<number>;
  /** The month of a date, from 1 to 12. */
  month(date: Argument): Column<number | null>;
  /** The short name of the month. */
  monthname(date: Argument): Column<string | null>;
  /** The months from `start` to `end`, counting a part in 31sts, and rounded to 8 places unless told not to. */
  months_between(end: Argument, start: Argument, roundOff?: Argument): Column<number | null>;
  /** A struct of the arguments, which are a name, its value, the next name, and so on. */
  named_struct(...namesAndValues: Argument[]): Column;
  /** A value, or a fallback if it is NaN. */
  nanvl(expr: Argument, fallback: Argument): Column;
  /** A number or interval with its sign changed: `-expr`. */
  negative(expr: Argument): Column;
  /** The first date after `start` that is the named day of the week. */
  next_day(start: Argument, weekday: Argument): Column<Date | null>;
  /** The opposite of a condition. */
  not(condition: Argument): Column<boolean | null>;
  /** The time at which the query began. */
  now(): Column<Date | null>;
  /** Which of `n` buckets of nearly equal size the row falls in, from 1. */
  ntile(n?: Argument): Column<number>;
  /** A value, or NULL if it equals another. */
  nullif(expr: Argument, other: Argument): Column;
  /** A value, or NULL if it is zero. */
  nullifzero(expr: Argument): Column;
  /** A value, or a fallback if it is NULL. */
  nvl(expr: Argument, fallback: Argument): Column;
  /** One of two values, by whether a third is NULL. */
  nvl2(expr: Argument, ifPresent: Argument, ifNull: Argument): Column;
  /** The number of bytes of binary, or of text in UTF-8. */
  octet_length(expr: Argument): Column<number | null>;
  /** Whether either condition holds. */
  or(left: Argument, right: Argument): Column<boolean | null>;
  /** Writes over part of text or binary: `len` characters, or by default as many as the replacement has. */
  overlay(input: Argument, replace: Argument, pos: Argument, len?: Argument): Column;
  /** A URL's PROTOCOL, AUTHORITY, USERINFO, HOST, PATH, QUERY, FILE or REF, or the value of one key of its QUERY. */
  parse_url(url: Argument, partToExtract: Argument, key?: Argument): Column<string | null>;
  /** The row's rank, scaled to run from 0 to 1. */
  percent_rank(...ignored: Argument[]): Column<number>;
  /** The exact percentile at a fraction, or at each of an array of them; a row counts `frequency` times. */
  percentile(col: Argument, percentage: Argument, frequency?: Argument): Column;
  /** A value whose rank is within 1/`accuracy` of a fraction, or one for each of an array of fractions. */
  percentile_approx(col: Argument, percentage: Argument, accuracy?: Argument): Column;
  /** The percentile of the WITHIN GROUP key, interpolated between two values. */
  percentile_cont(percentage: Argument): Column;
  /** The first value of the WITHIN GROUP key at which the fraction is reached. */
  percentile_disc(percentage: Argument): Column;
  /** The number π. */
  pi(): Column<number | null>;
  /** The remainder of a division, never negative for a positive divisor. */
  pmod<const A>(dividend: A, divisor: Argument): Column<Computed<TypeOfArgument<A>> | null>;
  /** Like `explode`, with the index of each element, from 0, in a first column. */
  posexplode(collection: Argument): Column;
  /** Like `explode`, with the index of each element, from 0, in a first column. */
  posexplode_outer(collection: Argument): Column;
  /** Where a part first stands in text, at or after a position, or 0 if it does not. */
  position(substr: Argument, str: Argument, pos?: Argument): Column<number | null>;
  /** A number or interval as it is: `+expr`. */
  positive(expr: Argument): Column;
  /** A number raised to a power. */
  pow(base: Argument, exponent: Argument): Column<number | null>;
  /** A number raised to a power. */
  power(base: Argument, exponent: Argument): Column<number | null>;
  /** Writes values by a format with Java's `%s %d %f %e %g %x %o %c %b` and their flags. */
  printf(format: Argument, ...args: Argument[]): Column<string | null>;
  /** The product of the numbers. */
  product(expr: Argument): Column<number | null>;
  /** The quarter of a date, from 1 to 4. */
  quarter(date: Argument): Column<number | null>;
  /** Text in single quotes, with a backslash before each single quote in it. */
  quote(str: Argument): Column<string | null>;
  /** An angle in degrees, as radians. */
  radians(expr: Argument): Column<number | null>;
  /** Fails the query with a message. */
  raise_error(message: Argument): Column;
  /** A random number from 0 up to 1. */
  rand(seed?: Argument): Column<number>;
  /** A random number from the standard normal distribution. */
  randn(seed?: Argument): Column<number>;
  /** A random number from 0 up to 1. */
  random(seed?: Argument): Column<number>;
  /** Random letters and digits. */
  randstr(length: Argument, seed?: Argument): Column<string | null>;
  /** The row's rank. Ties share one, and leave a gap after it. */
  rank(...ignored: Argument[]): Column<number>;
  /** Folds the elements into a state, from `start` on, and gives the last state or what `finish` makes of it. */
  reduce(array: Argument, start: Lambda | Operand, merge: Lambda | Operand, finish?: Lambda | Operand): Column;
  /** Whether a regular expression matches anywhere in text. */
  regexp(str: Argument, regexp: Argument): Column<boolean | null>;
  /** How many times a regular expression matches. */
  regexp_count(str: Argument, regexp: Argument): Column<number | null>;
  /** A group of the first match, or empty text if there is none. Group 0 is the whole match. */
  regexp_extract(str: Argument, regexp: Argument, idx?: Argument): Column<string | null>;
  /** A group of every match. */
  regexp_extract_all(str: Argument, regexp: Argument, idx?: Argument): Column<(string | null)[] | null>;
  /** Where the first match begins, counted from 1, or 0 if there is none. As in Spark, `idx` has no effect. */
  regexp_instr(str: Argument, regexp: Argument, idx?: Argument): Column<number | null>;
  /** Whether a regular expression matches anywhere in text. */
  regexp_like(str: Argument, regexp: Argument): Column<boolean | null>;
  /** Replaces every match at or after a position. In the replacement, `$1` stands for a group. */
  regexp_replace(str: Argument, regexp: Argument, replacement: Argument, position?: Argument): Column;
  /** The first match, or NULL if there is none or it is empty. */
  regexp_substr(str: Argument, regexp: Argument): Column<string | null>;
  /** The mean of `x` over the rows in which neither number is null. */
  regr_avgx(y: Argument, x: Argument): Column;
  /** The mean of `y` over the rows in which neither number is null. */
  regr_avgy(y: Argument, x: Argument): Column;
  /** The number of rows in which neither number is null. */
  regr_count(y: Argument, x: Argument): Column<number | null>;
  /** Where the least-squares line meets the y axis. */
  regr_intercept(y: Argument, x: Argument): Column<number | null>;
  /** The share of the variance of `y` that the least-squares line explains. */
  regr_r2(y: Argument, x: Argument): Column<number | null>;
  /** The slope of the least-squares line. */
  regr_slope(y: Argument, x: Argument): Column<number | null>;
  /** The sum of the squared distances of `x` from its mean. */
  regr_sxx(y: Argument, x: Argument): Column<number | null>;
  /** The sum of the products of the distances of `x` and `y` from their means. */
  regr_sxy(y: Argument, x: Argument): Column<number | null>;
  /** The sum of the squared distances of `y` from its mean. */
  regr_syy(y: Argument, x: Argument): Column<number | null>;
  /** Text repeated a number of times. */
  repeat(str: Argument, n: Argument): Column<string | null>;
  /** Replaces, or removes, every occurrence of a part of text. */
  replace(str: Argument, search: Argument, replacement?: Argument): Column<string | null>;
  /** Text, binary or an array, backwards. */
  reverse<const A>(expr: A): Column<TypeOfArgument<A>>;
  /** The last characters of text. */
  right(str: Argument, len: Argument): Column<string | null>;
  /** The nearest whole number as a DOUBLE, with halves going to the even one. */
  rint(expr: Argument): Column<number | null>;
  /** Whether a regular expression matches anywhere in text. */
  rlike(str: Argument, regexp: Argument): Column<boolean | null>;
  /** Rounds to a number of decimal places, which may be negative. Halves go away from zero. */
  round<const A>(expr: A, places?: Argument): Column<Computed<TypeOfArgument<A>> | null>;
  /** The row's number in its partition, from 1. */
  row_number(): Column<number>;
  /** Pads on the right to a length, or cuts to it. The default is a space, or a zero byte for binary. */
  rpad(str: Argument, len: Argument, pad?: Argument): Column<string | null>;
  /** The types of a constant CSV record, as a schema for `from_csv`. */
  schema_of_csv(csv: Argument, options?: Argument): Column<string | null>;
  /** The type of a constant JSON document, as a schema for `from_json`. */
  schema_of_json(json: Argument, options?: Argument): Column<string | null>;
  /** The secant of an angle in radians. */
  sec(expr: Argument): Column<number | null>;
  /** The second of a timestamp or a time of day. */
  second(timestamp: Argument): Column<number | null>;
  /** The words of each sentence of text, by Unicode's rules, and for the language `th` by a dictionary. */
  sentences(str: Argument, lang?: Argument, country?: Argument): Column<string[][] | null>;
  /** The integers, dates or timestamps from `start` to `stop`, both included. The step is 1 or a day unless given. */
  sequence(start: Argument, stop: Argument, step?: Argument): Column;
  /** The name of the user who runs the driver. */
  session_user(): Column<string | null>;
  /** As a key of GROUP BY, the `start` and `end` of a run of rows that are at most `gapDuration` apart. */
  session_window(timeColumn: Argument, gapDuration: Argument): Column;
  /** The SHA-1 digest of some bytes, in hexadecimal. */
  sha(expr: Argument): Column<string | null>;
  /** The SHA-1 digest of some bytes, in hexadecimal. */
  sha1(expr: Argument): Column<string | null>;
  /** The SHA-2 digest of 224, 256, 384 or 512 bits, in hexadecimal. 0 means 256, and any other length gives NULL. */
  sha2(expr: Argument, bitLength: Argument): Column<string | null>;
  /** Shifts bits to the left. */
  shiftleft(value: Argument, bits: Argument): Column;
  /** Shifts bits to the right, keeping the sign. */
  shiftright(value: Argument, bits: Argument): Column;
  /** Shifts bits to the right, filling with zeros. */
  shiftrightunsigned(value: Argument, bits: Argument): Column;
  /** The elements of an array in a random order. */
  shuffle(array: Argument, seed?: Argument): Column;
  /** The sign of a number or interval: -1, 0 or 1. */
  sign(expr: Argument): Column<number | null>;
  /** The sign of a number or interval: -1, 0 or 1. */
  signum(expr: Argument): Column<number | null>;
  /** The sine of an angle in radians. */
  sin(expr: Argument): Column<number | null>;
  /** The hyperbolic sine. */
  sinh(expr: Argument): Column<number | null>;
  /** The number of elements of an array or entries of a map. Outside ANSI mode, it is -1 for NULL. */
  size(collection: Argument): Column<number | null>;
  /** How lopsided the distribution is: its third standardised moment. */
  skewness(expr: Argument): Column<number | null>;
  /** Up to `length` elements of an array, from a position that counts from 1, or from -1 at its end. */
  slice(array: Argument, start: Argument, length: Argument): Column;
  /** Casts a value to SMALLINT. */
  smallint(expr: Argument): Column<number | null>;
  /** Whether the condition is true in at least one row. */
  some(expr: Argument): Column<boolean | null>;
  /** An array in ascending order with NULLs first, or in the reverse of that. */
  sort_array<const A>(base: A, ascendingOrder?: Argument): Column<TypeOfArgument<A>>;
  /** A code that is the same for English names that sound alike. */
  soundex(str: Argument): Column<string | null>;
  /** A number of spaces. */
  space(n: Argument): Column<string | null>;
  /** The number of the partition that a row is in. */
  spark_partition_id(): Column<number>;
  /** Cuts text at each match, into at most `limit` parts if that is positive. */
  split(str: Argument, regexp: Argument, limit?: Argument): Column<string[] | null>;
  /** One of the parts between delimiters, counted from 1 or from the end. Empty if there is no such part. */
  split_part(str: Argument, delimiter: Argument, part: Argument): Column<string | null>;
  /** The square root. */
  sqrt(expr: Argument): Column<number | null>;
  /** Lays the values out in so many rows, row by row, and fills the last ones with NULLs. */
  stack(rows: Argument, value: Argument, ...values: Argument[]): Column;
  /** Whether text or binary begins with another. */
  startswith(str: Argument, part: Argument): Column<boolean | null>;
  /** The standard deviation of a sample. */
  std(expr: Argument): Column<number | null>;
  /** The standard deviation of a sample. */
  stddev(expr: Argument): Column<number | null>;
  /** The standard deviation of a whole population. */
  stddev_pop(expr: Argument): Column<number | null>;
  /** The standard deviation of a sample. */
  stddev_samp(expr: Argument): Column<number | null>;
  /** A map from text, which one regular expression cuts into entries, and another cuts into a key and a value. */
  str_to_map(text: Argument, pairDelim?: Argument, keyValueDelim?: Argument): Column;
  /** Casts a value to STRING. */
  string(expr: Argument): Column<string | null>;
  /** The strings or binaries that are not null, joined by a delimiter in the order of WITHIN GROUP. */
  string_agg(expr: Argument, delimiter?: Argument): Column<string | null>;
  /** A struct of the arguments. A field takes the name of its column or alias, or else `col1`, `col2` and so on. */
  struct(...fields: Argument[]): Column;
  /** Part of text or binary. The position counts from 1, or from the end if it is negative. */
  substr(str: Argument, pos: Argument, len?: Argument): Column<string | null>;
  /** Part of text or binary. The position counts from 1, or from the end if it is negative. */
  substring(str: Argument, pos: Argument, len?: Argument): Column<string | null>;
  /** The text before the nth delimiter, or after the nth from the end if `count` is negative. */
  substring_index(str: Argument, delimiter: Argument, count: Argument): Column<string | null>;
  /** The sum of the numbers or intervals. */
  sum<const A>(expr: A): Column<Computed<TypeOfArgument<A>> | null>;
  /** The tangent of an angle in radians. */
  tan(expr: Argument): Column<number | null>;
  /** The hyperbolic tangent. */
  tanh(expr: Argument): Column<number | null>;
  /** What is in the first theta sketch and not in the second. */
  theta_difference(first: Argument, second: Argument): Column<Uint8Array | null>;
  /** The intersection of two theta sketches. */
  theta_intersection(first: Argument, second: Argument): Column<Uint8Array | null>;
  /** The intersection of the theta sketches. */
  theta_intersection_agg(expr: Argument): Column<Uint8Array | null>;
  /** A theta sketch of the distinct values, which keeps 2^`lgNomEntries` of their hashes. */
  theta_sketch_agg(expr: Argument, lgNomEntries?: Argument): Column<Uint8Array | null>;
  /** The estimated number of distinct values in a theta sketch. */
  theta_sketch_estimate(sketch: Argument): Column<number | null>;
  /** The union of two theta sketches. */
  theta_union(first: Argument, second: Argument, lgNomEntries?: Argument): Column<Uint8Array | null>;
  /** The union of the theta sketches. */
  theta_union_agg(expr: Argument, lgNomEntries?: Argument): Column<Uint8Array | null>;
  /** Casts a value to TIME(6). */
  time(expr: Argument): Column<string | null>;
  /** The start of the bucket that holds a timestamp, where buckets of one size count from an origin, or 1970. */
  time_bucket(size: Argument, timestamp: Argument, origin?: Argument): Column;
  /** The whole units from one time of day to another: HOUR, MINUTE, SECOND, MILLISECOND, MICROSECOND. */
  time_diff(unit: Argument, start: Argument, end: Argument): Column<number | null>;
  /** The time of day a number of microseconds after midnight. */
  time_from_micros(micros: Argument): Column<string | null>;
  /** The time of day a number of milliseconds after midnight. */
  time_from_millis(millis: Argument): Column<string | null>;
  /** The time of day a number of seconds after midnight. */
  time_from_seconds(seconds: Argument): Column<string | null>;
  /** The whole microseconds from midnight to a time of day. */
  time_to_micros(time: Argument): Column<number | null>;
  /** The whole milliseconds from midnight to a time of day. */
  time_to_millis(time: Argument): Column<number | null>;
  /** The seconds from midnight to a time of day. */
  time_to_seconds(time: Argument): Column;
  /** Cuts a time of day down to a unit: HOUR, MINUTE, SECOND, MILLISECOND, MICROSECOND. */
  time_trunc(unit: Argument, time: Argument): Column;
  /** The complete units, from MICROSECOND to YEAR, between two timestamps on the wall clock. */
  timediff(unit: Argument, start: Argument, end: Argument): Column<number | null>;
  /** Casts a value to TIMESTAMP. */
  timestamp(expr: Argument): Column<Date | null>;
  /** The timestamp a number of micros after the start of 1970 in UTC. */
  timestamp_micros(count: Argument): Column<Date | null>;
  /** The timestamp a number of millis after the start of 1970 in UTC. */
  timestamp_millis(count: Argument): Column<Date | null>;
  /** The timestamp a number of seconds, which may have a fraction, after the start of 1970 in UTC. */
  timestamp_seconds(seconds: Argument): Column<Date | null>;
  /** Adds a number of units, from MICROSECOND to YEAR, to a timestamp. */
  timestampadd(unit: Argument, quantity: Argument, timestamp: Argument): Column;
  /** The complete units, from MICROSECOND to YEAR, between two timestamps on the wall clock. */
  timestampdiff(unit: Argument, start: Argument, end: Argument): Column<number | null>;
  /** Casts a value to TINYINT. */
  tinyint(expr: Argument): Column<number | null>;
  /** Bytes as base32. */
  to_base32(bytes: Argument): Column<string | null>;
  /** Reads text as hex, the default, or as base64 or utf-8. */
  to_binary(str: Argument, format?: Argument): Column<Uint8Array | null>;
  /** Writes a number by a format as for `to_number`, a date by a pattern, or binary as base64, hex or utf-8. */
  to_char(expr: Argument, format: Argument): Column<string | null>;
  /** Writes a struct as one CSV record. It takes the options of the CSV writer. */
  to_csv(value: Argument, options?: Argument): Column<string | null>;
  /** Reads a date, by a pattern or as CAST does. */
  to_date(str: Argument, format?: Argument): Column<Date | null>;
  /** Writes a struct, an array or a map as JSON text. It takes the options of the JSON writer. */
  to_json(value: Argument, options?: Argument): Column<string | null>;
  /** Reads a decimal by a format made of `0 9 , . G D $ S MI PR`. */
  to_number(str: Argument, format: Argument): Column;
  /** Reads a time of day, by a pattern if there is one. */
  to_time(str: Argument, format?: Argument): Column<string | null>;
  /** Reads a timestamp, by a pattern or as CAST does. */
  to_timestamp(str: Argument, format?: Argument): Column<Date | null>;
  /** Reads a timestamp with a time zone. */
  to_timestamp_ltz(str: Argument, format?: Argument): Column<Date | null>;
  /** Reads a timestamp without a time zone. */
  to_timestamp_ntz(str: Argument, format?: Argument): Column<Date | null>;
  /** The seconds from the start of 1970 in UTC to a time. */
  to_unix_timestamp(time: Argument, format?: Argument): Column<number | null>;
  /** Moves a timestamp back by a zone's offset from UTC. */
  to_utc_timestamp(timestamp: Argument, zone: Argument): Column<Date | null>;
  /** Writes a number by a format as for `to_number`, a date by a pattern, or binary as base64, hex or utf-8. */
  to_varchar(expr: Argument, format: Argument): Column<string | null>;
  /** The result of a lambda for each element. A second parameter gets the index, from 0. */
  transform(array: Argument, functionValue: Lambda | Operand): Column;
  /** A map whose keys are what a lambda makes of each key and value. */
  transform_keys(map: Argument, functionValue: Lambda | Operand): Column;
  /** A map whose values are what a lambda makes of each key and value. */
  transform_values(map: Argument, functionValue: Lambda | Operand): Column;
  /** Replaces each character of `from` by the one at the same place in `to`, or drops it if there is none. */
  translate(str: Argument, from: Argument, to: Argument): Column<string | null>;
  /** The first day of a date's YEAR, QUARTER, MONTH or WEEK. NULL for any other unit. */
  trunc(date: Argument, unit: Argument): Column<Date | null>;
  /** Like `+`, but gives NULL on overflow. */
  try_add(left: Argument, right: Argument): Column;
  /** Like `aes_decrypt`, but gives NULL if it fails. */
  try_aes_decrypt(
    input: Argument,
    key: Argument,
    mode?: Argument,
    padding?: Argument,
    aad?: Argument,
  ): Column<Uint8Array | null>;
  /** The arithmetic mean, or NULL if the sum overflows. */
  try_avg<const A>(expr: A): Column<Computed<TypeOfArgument<A>> | null>;
  /** Like `/`, but gives NULL on overflow or a zero divisor. */
  try_divide(left: Argument, right: Argument): Column;
  /** Like `element_at`, but NULL for a position outside the array. */
  try_element_at(collection: Argument, key: Argument): Column;
  /** Like `make_interval`, but gives NULL on overflow. */
  try_make_interval(
    years?: Argument,
    months?: Argument,
    weeks?: Argument,
    days?: Argument,
    hours?: Argument,
    mins?: Argument,
    secs?: Argument,
  ): Column;
  /** Like `make_timestamp`, but gives NULL for a bad field. */
  try_make_timestamp(
    year: Argument,
    month?: Argument,
    day?: Argument,
    hour?: Argument,
    min?: Argument,
    sec?: Argument,
    timezone?: Argument,
  ): Column<Date | null>;
  /** Like `make_timestamp_ltz`, but gives NULL for a bad field. */
  try_make_timestamp_ltz(
    year: Argument,
    month?: Argument,
    day?: Argument,
    hour?: Argument,
    min?: Argument,
    sec?: Argument,
    timezone?: Argument,
  ): Column<Date | null>;
  /** Like `make_timestamp_ntz`, but gives NULL for a bad field. */
  try_make_timestamp_ntz(
    year: Argument,
    month?: Argument,
    day?: Argument,
    hour?: Argument,
    min?: Argument,
    sec?: Argument,
  ): Column<Date | null>;
  /** Like `%`, but gives NULL on a zero divisor. */
  try_mod(left: Argument, right: Argument): Column;
  /** Like `*`, but gives NULL on overflow. */
  try_multiply(left: Argument, right: Argument): Column;
  /** Like `parse_url`, but NULL for text that is no URL. */
  try_parse_url(url: Argument, partToExtract: Argument, key?: Argument): Column<string | null>;
  /** Like `-`, but gives NULL on overflow. */
  try_subtract(left: Argument, right: Argument): Column;
  /** The sum, or NULL if it overflows. */
  try_sum<const A>(expr: A): Column<Computed<TypeOfArgument<A>> | null>;
  /** Like `to_binary`, but gives NULL for bad text. */
  try_to_binary(str: Argument, format?: Argument): Column<Uint8Array | null>;
  /** Like `to_date`, but gives NULL for bad text. */
  try_to_date(str: Argument, format?: Argument): Column<Date | null>;
  /** Like `to_number`, but gives NULL for bad text. */
  try_to_number(str: Argument, format: Argument): Column;
  /** Like `to_time`, but gives NULL for text that it cannot read. */
  try_to_time(str: Argument, format?: Argument): Column<string | null>;
  /** Like `to_timestamp`, but gives NULL for bad text. */
  try_to_timestamp(str: Argument, format?: Argument): Column<Date | null>;
  /** Like `url_decode`, but NULL for a bad escape. */
  try_url_decode(str: Argument): Column<string | null>;
  /** Bytes as text, or NULL if they are not UTF-8. */
  try_validate_utf8(str: Argument): Column<string | null>;
  /** The difference of a tuple sketch and another. */
  tuple_difference_double(first: Argument, second: Argument): Column<Uint8Array | null>;
  /** The difference of a tuple sketch and another. */
  tuple_difference_integer(first: Argument, second: Argument): Column<Uint8Array | null>;
  /** The difference of a tuple sketch and a theta sketch. */
  tuple_difference_theta_double(first: Argument, second: Argument): Column<Uint8Array | null>;
  /** The difference of a tuple sketch and a theta sketch. */
  tuple_difference_theta_integer(first: Argument, second: Argument): Column<Uint8Array | null>;
  /** The intersection of the tuple sketches. */
  tuple_intersection_agg_double(child: Argument, mode?: Argument): Column<Uint8Array | null>;
  /** The intersection of the tuple sketches. */
  tuple_intersection_agg_integer(child: Argument, mode?: Argument): Column<Uint8Array | null>;
  /** The intersection of a tuple sketch and another. */
  tuple_intersection_double(first: Argument, second: Argument, mode?: Argument): Column<Uint8Array | null>;
  /** The intersection of a tuple sketch and another. */
  tuple_intersection_integer(first: Argument, second: Argument, mode?: Argument): Column<Uint8Array | null>;
  /** The intersection of a tuple sketch and a theta sketch. */
  tuple_intersection_theta_double(first: Argument, second: Argument, mode?: Argument): Column<Uint8Array | null>;
  /** The intersection of a tuple sketch and a theta sketch. */
  tuple_intersection_theta_integer(first: Argument, second: Argument, mode?: Argument): Column<Uint8Array | null>;
  /** A tuple sketch of the distinct keys, each with the sum, min or max of its numbers. */
  tuple_sketch_agg_double(
    key: Argument,
    summary: Argument,
    lgNomEntries?: Argument,
    mode?: Argument,
  ): Column<Uint8Array | null>;
  /** A tuple sketch of the distinct keys, each with the sum, min or max of its numbers. */
  tuple_sketch_agg_integer(
    key: Argument,
    summary: Argument,
    lgNomEntries?: Argument,
    mode?: Argument,
  ): Column<Uint8Array | null>;
  /** The estimated number of distinct keys in a tuple sketch. */
  tuple_sketch_estimate_double(child: Argument): Column<number | null>;
  /** The estimated number of distinct keys in a tuple sketch. */
  tuple_sketch_estimate_integer(child: Argument): Column<number | null>;
  /** The sum, min or max of the numbers that a tuple sketch holds, or with `alwaysone` their count. */
  tuple_sketch_summary_double(child: Argument, mode?: Argument): Column<number | null>;
  /** The sum, min or max of the numbers that a tuple sketch holds, or with `alwaysone` their count. */
  tuple_sketch_summary_integer(child: Argument, mode?: Argument): Column<number | null>;
  /** The share of all keys that a tuple sketch holds. */
  tuple_sketch_theta_double(child: Argument): Column<number | null>;
  /** The share of all keys that a tuple sketch holds. */
  tuple_sketch_theta_integer(child: Argument): Column<number | null>;
  /** The union of the tuple sketches. */
  tuple_union_agg_double(child: Argument, lgNomEntries?: Argument, mode?: Argument): Column<Uint8Array | null>;
  /** The union of the tuple sketches. */
  tuple_union_agg_integer(child: Argument, lgNomEntries?: Argument, mode?: Argument): Column<Uint8Array | null>;
  /** The union of a tuple sketch and another. */
  tuple_union_double(
    first: Argument,
    second: Argument,
    lgNomEntries?: Argument,
    mode?: Argument,
  ): Column<Uint8Array | null>;
  /** The union of a tuple sketch and another. */
  tuple_union_integer(
    first: Argument,
    second: Argument,
    lgNomEntries?: Argument,
    mode?: Argument,
  ): Column<Uint8Array | null>;
  /** The union of a tuple sketch and a theta sketch. */
  tuple_union_theta_double(
    first: Argument,
    second: Argument,
    lgNomEntries?: Argument,
    mode?: Argument,
  ): Column<Uint8Array | null>;
  /** The union of a tuple sketch and a theta sketch. */
  tuple_union_theta_integer(
    first: Argument,
    second: Argument,
    lgNomEntries?: Argument,
    mode?: Argument,
  ): Column<Uint8Array | null>;
  /** The name of the type of an expression. */
  typeof(expr: Argument): Column<string | null>;
  /** Text in capitals. */
  ucase(str: Argument): Column<string | null>;
  /** The bytes that base64 stands for. Characters outside its alphabet are skipped. */
  unbase64(str: Argument): Column<Uint8Array | null>;
  /** The bytes that hexadecimal text stands for, or NULL if it is not that. */
  unhex(str: Argument): Column<Uint8Array | null>;
  /** A random number between two constants, of their type. */
  uniform(min: Argument, max: Argument, seed?: Argument): Column;
  /** The days from 1970-01-01 to a date. */
  unix_date(date: Argument): Column<number | null>;
  /** The whole micros from the start of 1970 in UTC to a timestamp. */
  unix_micros(timestamp: Argument): Column<number | null>;
  /** The whole millis from the start of 1970 in UTC to a timestamp. */
  unix_millis(timestamp: Argument): Column<number | null>;
  /** The whole seconds from the start of 1970 in UTC to a timestamp. */
  unix_seconds(timestamp: Argument): Column<number | null>;
  /** The seconds from the start of 1970 in UTC to a time, which by default is now. */
  unix_timestamp(time?: Argument, format?: Argument): Column<number | null>;
  /** Text in capitals. */
  upper(str: Argument): Column<string | null>;
  /** Undoes `url_encode`. */
  url_decode(str: Argument): Column<string | null>;
  /** Escapes text as an HTML form does. */
  url_encode(str: Argument): Column<string | null>;
  /** The name of the user who runs the driver. */
  user(): Column<string | null>;
  /** A random UUID. */
  uuid(seed?: Argument): Column<string | null>;
  /** Bytes as text. An error if they are not UTF-8. */
  validate_utf8(str: Argument): Column<string | null>;
  /** The variance of a whole population. */
  var_pop(expr: Argument): Column<number | null>;
  /** The variance of a sample. */
  var_samp(expr: Argument): Column<number | null>;
  /** The variance of a sample. */
  variance(expr: Argument): Column<number | null>;
  /** The cosine of the angle between two vectors. */
  vector_cosine_similarity(left: Argument, right: Argument): Column<number | null>;
  /** The inner product of two vectors. */
  vector_inner_product(left: Argument, right: Argument): Column<number | null>;
  /** The straight-line distance between two vectors. */
  vector_l2_distance(left: Argument, right: Argument): Column<number | null>;
  /** The length of a vector, by the norm of degree 1, 2 or infinity. */
  vector_norm(vector: Argument, degree?: Argument): Column<number | null>;
  /** A vector scaled to length 1, or NULL if its length is 0. */
  vector_normalize(vector: Argument, degree?: Argument): Column<(number | null)[] | null>;
  /** The release of Spark whose SQL Kindling speaks, and then the word `kindling`. */
  version(): Column<string | null>;
  /** The day of the week, from 0 for Monday. */
  weekday(date: Argument): Column<number | null>;
  /** The ISO week of a date. */
  weekofyear(date: Argument): Column<number | null>;
  /** Which of a number of equal buckets from `min` to `max` a value falls in. 0 is before the first. */
  width_bucket(value: Argument, min: Argument, max: Argument, buckets: Argument): Column;
  /** A row for each window that holds a time, in a struct named `window`. Windows begin once every slide, counted from the start of 1970 in UTC plus `startTime`. */
  window(timeColumn: Argument, windowDuration: Argument, slideDuration?: Argument, startTime?: Argument): Column;
  /** The last microsecond of a window. */
  window_time(window: Argument): Column;
  /** The 64-bit xxHash of the arguments. */
  xxhash64(value: Argument, ...values: Argument[]): Column<number>;
  /** The year of a date. */
  year(date: Argument): Column<number | null>;
  /** A value, or zero if it is NULL. */
  zeroifnull(expr: Argument): Column;
  /** The result of a lambda for the elements of two arrays at each index. The shorter is padded with NULLs. */
  zip_with(left: Argument, right: Lambda | Operand, functionValue: Lambda | Operand): Column;
}
