// Gives each of the user's functions its own copy of the loop that calls it. V8 inlines a call that has one target.

const MAX_KEPT_LOOPS = 256;

const loops = new Map<string, unknown>();
let loopCount = 0;

/** Every task has its own copy of a function, and the copies have their text in common. */
export const sourceOf = (f: (...args: never[]) => unknown): string => Function.prototype.toString.call(f);

/** `code` gives a function expression, which may use the names in `scope`. `key` is never compiled. */
export function loopFor<Loop>(key: string, code: () => string, scope: Readonly<Record<string, unknown>> = {}): Loop {
  if (!loops.has(key)) {
    if (loops.size >= MAX_KEPT_LOOPS) loops.clear();
    // V8 would share one compiled function between equal texts.
    const body = `// Loop ${loopCount++}\nreturn ${code()};`;
    loops.set(key, new Function(...Object.keys(scope), body)(...Object.values(scope)));
  }
  return loops.get(key) as Loop;
}
