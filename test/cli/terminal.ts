// Runs a command in a real terminal, through the `script` that Linux and macOS have, and types into it.
import { spawn } from 'node:child_process';
import { stripVTControlCharacters } from 'node:util';
import { eventually } from '../cluster/processes.ts';

export const KEYS = { tab: '\t', enter: '\r', up: '\x1b[A', interrupt: '\x03', end: '\x04' };

const quoted = (word) => `'${word.replaceAll("'", `'\\''`)}'`;
const open = new Set();

export function inTerminal(words, { home, redirect = '' }) {
  const command = `trap : INT; stty cols 120 rows 40; ${words.map(quoted).join(' ')} ${redirect}; echo "[exit $?]"`;
  // The `script` of macOS refuses the socket that Node gives a child as its input, so `cat` makes a pipe of it.
  const script = process.platform === 'darwin' ? 'script -q /dev/null sh -c "$0"' : 'script -qfc "$0" /dev/null';
  const env = { ...process.env, HOME: home, TERM: 'xterm', SHELL: '/bin/sh' };
  const child = spawn('sh', ['-c', `cat | ${script}`, command], { env, detached: true });
  open.add(child);
  child.once('close', () => open.delete(child));
  let read = 0;

  const terminal = {
    /** With its escape codes. */
    raw: '',
    type: (keys) => child.stdin.write(keys),
    /** Waits for a match in what has come since the last one, and gives the text up to its end. */
    async sees(pattern) {
      const unread = () => stripVTControlCharacters(terminal.raw).replaceAll('\r', '').slice(read);
      const match = await eventually(() => pattern.exec(unread()), 30_000).catch(() => {
        throw new Error(`The terminal never showed ${pattern}, but:\n${unread().slice(-2000)}`);
      });
      const text = unread().slice(0, match.index + match[0].length);
      read += text.length;
      return text;
    },
    async exitCode() {
      const [, code] = /\[exit (\d+)\]$/.exec(await terminal.sees(/\[exit \d+\]/));
      child.stdin.end();
      return Number(code);
    },
  };
  child.stdout.setEncoding('utf8').on('data', (text) => (terminal.raw += text));
  return terminal;
}

/** Ends the terminals that a failed test has left. Their commands get a hang-up. */
export function closeTerminals() {
  for (const child of open) if (!child.stdin.writableEnded) process.kill(-child.pid, 'SIGKILL');
  open.clear();
}
