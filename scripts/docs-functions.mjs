// Writes docs/functions.md from the function registry. With --check, only says whether the page is current.
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { tableRow, writePage } from './generated-page.mjs';

const each = (prefix, names) => names.split(' ').map((name) => `${prefix}${name}`);
const withSuffixes = (names, suffixes) => names.flatMap((name) => each(`${name}_`, suffixes));

/** Functions of Spark 4.3. Those that the registry has are left off the page. */
const PERHAPS_MISSING = {
  Collations: each('', 'collate collation collations'),
  'Timestamps with nanoseconds': each('', 'timestamp_nanos unix_nanos'),
  VARIANT: [
    ...each('', 'is_valid_variant is_variant_null parse_json try_parse_json to_variant_object'),
    ...each('schema_of_', 'variant variant_agg'),
    ...each('variant_', 'delete explode explode_outer strip_nulls'),
    ...withSuffixes(['variant', 'try_variant'], 'array_append get insert set'),
  ],
  XML: [
    ...each('', 'from_xml to_xml schema_of_xml xpath'),
    ...each('xpath_', 'boolean double float int long number short string'),
  ],
  'Avro and Protocol Buffers': each('', 'from_avro to_avro schema_of_avro from_protobuf to_protobuf'),
  Sketches: [
    ...each('', 'approx_top_k count_min_sketch'),
    ...each('approx_top_k_', 'accumulate combine estimate'),
    ...each('hll_', 'sketch_agg sketch_estimate union union_agg'),
    ...each('theta_', 'difference intersection intersection_agg sketch_agg sketch_estimate union union_agg'),
    ...withSuffixes(
      ['kll_merge_agg', ...each('kll_sketch_', 'agg get_n get_quantile get_rank merge to_string')],
      'bigint double float',
    ),
    ...withSuffixes(
      [
        ...each('tuple_', 'difference difference_theta intersection intersection_agg intersection_theta'),
        ...each('tuple_', 'sketch_agg sketch_estimate sketch_summary sketch_theta union union_agg union_theta'),
      ],
      'double integer',
    ),
  ],
  Geometry: each('st_', 'asbinary geogfromwkb geomfromwkb setsrid srid'),
  'Calls into the JVM or Python': each('', 'java_method reflect try_reflect python_worker_logs'),
  Other: [
    ...each('', 'collect_union counter_diff current_path measure session_window sql_keywords vector_avg vector_sum'),
    ...each('input_file_', 'name block_start block_length'),
  ],
};

const INTRODUCTION = `# Functions

<!-- Made by scripts/docs-functions.mjs from the definitions in sql/functions. Edit those, and run it again. -->

Each function is in SQL, and in the DataFrame API under \`functions\`. Names, types and errors are Spark's.
A parameter that ends in \`?\` may be left out, and one that begins with \`...\` repeats. Where none repeats,
arguments may be given by name, as in \`round(1.25, places => 1)\`. Most scalar functions give NULL if an argument is NULL.
With \`spark.sql.ansi.enabled\` off, most errors of overflow and bad input give NULL or wrap around instead.

Regular expressions are in Java's dialect. Date and time patterns use these letters, repeated for width:

| Letters | Field | Letters | Field |
| --- | --- | --- | --- |
| \`G\` | era | \`a\` | AM or PM |
| \`y\` | year | \`H\`, \`k\` | hour, 0 to 23 or 1 to 24 |
| \`Q\`, \`q\` | quarter (writing only) | \`K\`, \`h\` | hour, 0 to 11 or 1 to 12 |
| \`M\`, \`L\` | month; \`MMM\` and \`MMMM\` are its name | \`m\`, \`s\`, \`S\` | minute, second, fraction |
| \`d\`, \`D\` | day of the month, of the year | \`VV\`, \`z\` | zone's id, zone's name |
| \`E\`, \`F\` | day of the week (writing only) | \`X\`, \`x\`, \`Z\`, \`O\` | offset from UTC |

Plain text goes in single quotes, and an optional part in square brackets.
`;

async function loadFamilies() {
  const { outputFiles } = await build({
    entryPoints: [fileURLToPath(new URL('../sql/functions/built-ins.ts', import.meta.url))],
    bundle: true,
    format: 'esm',
    platform: 'node',
    write: false,
  });
  const { families } = await import(
    `data:text/javascript;base64,${Buffer.from(outputFiles[0].contents).toString('base64')}`
  );
  return families();
}

const code = (text) => (text === '' ? 'empty' : text.includes('`') ? `\`\` ${text} \`\`` : `\`${text}\``);

function row({ names: [name, ...aliases], parameters, summary, example: [sql, result] }) {
  const heading = code(/^\w/.test(name) ? `${name}(${parameters.join(', ')})` : name);
  const also = aliases.length === 0 ? '' : `<br>also ${aliases.map(code).join(', ')}`;
  const rows = result.split('\n').map((line) => code(line.replaceAll('\t', ', ')));
  return tableRow([heading + also, summary, code(sql), rows.join('<br>')]);
}

function section(title, definitions) {
  const sorted = definitions.toSorted((a, b) => (a.names[0] < b.names[0] ? -1 : 1));
  return [
    `## ${title}\n`,
    '| Function | Meaning | Example | Result |',
    '| --- | --- | --- | --- |',
    ...sorted.map(row),
    '',
  ].join('\n');
}

function missingSection(known) {
  const rows = Object.entries(PERHAPS_MISSING)
    .map(([area, names]) => [area, names.filter((name) => !known.has(name)).sort()])
    .filter(([, names]) => names.length > 0)
    .map(([area, names]) => `| ${area} | ${names.map(code).join(', ')} |`);
  const lead = 'These functions of Spark 4.3 are not in Kindling. A call of one fails with `UNRESOLVED_ROUTINE`.\n';
  return ['## Missing\n', lead, '| Area | Functions |', '| --- | --- |', ...rows, ''].join('\n');
}

const sections = Object.entries(await loadFamilies())
  .map(([title, definitions]) => [title, definitions.filter(({ summary }) => summary !== undefined)])
  .filter(([, definitions]) => definitions.length > 0);
const known = new Set(sections.flatMap(([, definitions]) => definitions.flatMap(({ names }) => names)));
const text = [INTRODUCTION, ...sections.map((entry) => section(...entry)), missingSection(known)].join('\n');

writePage('functions.md', text);
