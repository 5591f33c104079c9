// Cuts a script into its statements.

/** What a semicolon inside does not end: strings, quoted names and line comments. Then the marks that matter. */
const LANDMARK = /\b[rR]'[^']*'|\b[rR]"[^"]*"|'|"|`|--.*|\/\*|;/g;

function pastQuote(script: string, open: number): number {
  const quote = script[open];
  for (let at = open + 1; at < script.length; at++) {
    if (script[at] === quote) return at + 1;
    if (script[at] === '\\' && quote !== '`') at++;
  }
  return Number.POSITIVE_INFINITY;
}

function pastComment(script: string, open: number): number {
  const bracket = /\/\*|\*\//g;
  bracket.lastIndex = open + 2;
  for (let depth = 1; depth > 0; ) {
    const match = bracket.exec(script);
    if (match === null) return Number.POSITIVE_INFINITY;
    depth += match[0] === '/*' ? 1 : -1;
  }
  return bracket.lastIndex;
}

export interface ScriptStatement {
  readonly text: string;
  readonly offset: number;
  /** Whether a semicolon ends it. Only the last may lack one. */
  readonly terminated: boolean;
}

/** Leaves out what holds only comments. An unclosed quote runs to the end, for the parser to report. */
export function splitScript(script: string): ScriptStatement[] {
  const statements: ScriptStatement[] = [];
  const landmark = new RegExp(LANDMARK);
  let [offset, scanned, hasCode] = [0, 0, false];
  for (let match = landmark.exec(script); match !== null; match = landmark.exec(script)) {
    const [mark] = match;
    hasCode ||= script.slice(scanned, match.index).trim() !== '';
    if (mark === ';') {
      if (hasCode) statements.push({ text: script.slice(offset, match.index), offset, terminated: true });
      [offset, hasCode] = [landmark.lastIndex, false];
    } else if (!mark.startsWith('--')) {
      const end =
        mark === '/*'
          ? pastComment(script, match.index)
          : mark.length === 1
            ? pastQuote(script, match.index)
            : landmark.lastIndex;
      hasCode ||= mark !== '/*' || end > script.length;
      landmark.lastIndex = Math.min(end, script.length);
    }
    scanned = landmark.lastIndex;
  }
  if (hasCode || script.slice(scanned).trim() !== '')
    statements.push({ text: script.slice(offset), offset, terminated: false });
  return statements;
}
