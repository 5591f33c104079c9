// The JSON functions in generated loops, against the interpreter.
import { expectSameAsInterpreter } from './fast-forms.ts';

const DOCUMENTS = [
  '{"a": 1, "b": "x\\n\\u00e9", "c": [1, [2.50, 1e2], {"a": null}], "d": {"a": [{"a": 1}, {"a": [2, 3]}]}}',
  '{"a": 9007199254740993, "a": 2, "b": {"k": "\\"", "k": 7}, "c": [3, "x"]}',
  "{'b': true, '\\u0061': -1} and more",
  '[{"a": 5, "c": [1]}, null, {"a": "x"}]',
  `{"b": "${'long é '.repeat(50_000)}", "a": 7}`,
  ...['{"a":', '{"a": null}', 'null', '"a"', ' ', '', '['.repeat(600), null],
];
const ROWS = DOCUMENTS.flatMap((json) => ['$.a', '$.c[*]', 'a', null].map((path) => [json, path]));
const STRUCT = "'a BIGINT, b STRING, c ARRAY<INT>, _corrupt_record STRING'";

test.each([
  'get_json_object(j, p)',
  "get_json_object(j, '$.d.a[*].a')",
  "get_json_object(get_json_object(j, '$.d'), '$.a[1]')",
  "concat(get_json_object(j, '$.b'), get_json_object(j, '$.c[*][*]'))",
  `to_json(from_json(j, ${STRUCT}))`,
  `from_json(j, ${STRUCT}).c`,
  "from_json(get_json_object(j, '$.d'), 'a ARRAY<STRUCT<a: INT>>')",
  "from_json(from_json(trim(j), 'b STRING').b, 'k INT').k + length(trim(j))",
  "if(p = 'a', from_json(concat('[', 1 / (length(p) - 3), ']'), 'ARRAY<DOUBLE>'), NULL)",
  "transform(array(j, p), text -> from_json(upper(text), 'A INT'))",
  "from_json(CAST(encode(j, 'UTF-8') AS STRING), 'a INT')",
  "from_json(j, 'ARRAY<STRUCT<a: INT>>')",
  "to_json(from_json(j, 'MAP<STRING, STRING>'), map('pretty', 'true'))",
  "from_json(j, 'a INT', map('mode', 'FAILFAST'))",
  "if(p = 'a', from_json(j, 'a INT', map('mode', 'FAILFAST')).a, 0)",
  "to_json(named_struct('p', p, 'parts', split(p, '[.]'), 'm', map(j IS NULL, 1.5D / 0.5)))",
])('%s', (text) => expectSameAsInterpreter(text, 'j STRING, p STRING', ROWS));
