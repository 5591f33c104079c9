// Puts SQL of many lines on one, with the same meaning, since a line editor can recall only one.

const STRING = /'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"/.source;
const RAW_STRING = /\b[rR](?:'[^']*'|"[^"]*")/.source;
const PIECE = new RegExp(`(${RAW_STRING}|\`[^\`]*\`|/\\*.*?\\*/)|(${STRING})|(?:\\s|--[^\\n]*)+`, 'gs');

/** Gives nothing if a line ends inside a raw string or a quoted name, where no escape can stand for it. */
export function oneLine(sql: string): string | undefined {
  const line = sql.replace(PIECE, (_, verbatim?: string, string?: string) =>
    verbatim?.startsWith('/*') ? verbatim.replaceAll('\n', ' ') : (verbatim ?? string?.replaceAll('\n', '\\n') ?? ' '),
  );
  return line.includes('\n') ? undefined : line.trim();
}
