// The text of one generated function, and the constants that it takes as data.
import type { Evaluators } from './evaluators.ts';
import type { Operand } from './operand.ts';

export type ConstantMaker = (evaluators: Evaluators) => unknown;

const LONG_BODY_LINES = 2000;

export class CodeWriter {
  /** They make the function's `constants` argument, for each task. */
  readonly constants: ConstantMaker[] = [];
  readonly prologue: string[] = [];
  readonly body: string[] = [];
  readonly epilogue: string[] = [];
  hasLoops = false;
  private names = 0;
  /** Expressions that are already computed, by key, in each enclosing block. */
  private readonly scopes: Map<string, Operand>[] = [new Map()];

  /** A fresh variable name. `hint` is never a user's text. */
  name(hint: string): string {
    return `${hint.replace(/\W/g, '') || 'op'}_${this.names++}`;
  }

  line(statement: string): void {
    this.body.push(statement);
  }

  /** A variable for `expression`, computed for each row. */
  define(hint: string, expression: string): string {
    const name = this.name(hint);
    this.line(`const ${name} = ${expression};`);
    return name;
  }

  variable(hint: string, initial: string): string {
    const name = this.name(hint);
    this.line(`let ${name} = ${initial};`);
    return name;
  }

  /** A variable for `expression`, computed once before the loop. */
  hoist(hint: string, expression: string): string {
    const name = this.name(hint);
    this.prologue.push(`const ${name} = ${expression};`);
    return name;
  }

  /** `form` tells V8 the representation of a number. */
  constant(hint: string, value: unknown, form?: 'int32' | 'float64'): string {
    const read = `constants[${this.constants.push(() => value) - 1}]`;
    return this.hoist(hint, form === 'int32' ? `${read} | 0` : form === 'float64' ? `+${read}` : read);
  }

  /** A constant that has a state, so that each task needs its own. */
  taskConstant(hint: string, make: ConstantMaker): string {
    return this.hoist(hint, `constants[${this.constants.push(make) - 1}]`);
  }

  /** Writes `head { … }`. What is computed inside is not visible after it. */
  block(head: string, inside: () => void): void {
    this.line(`${head} {`);
    this.scopes.push(new Map());
    inside();
    this.scopes.pop();
    this.line('}');
  }

  /** A block that runs any number of times for a row. */
  loop(head: string, inside: () => void): void {
    this.hasLoops = true;
    this.block(head, inside);
  }

  /** Once this holds, whatever could multiply the code takes a slower and shorter way. */
  get isLong(): boolean {
    return this.body.length > LONG_BODY_LINES;
  }

  /** Whether the next statement runs for every row. */
  get isUnconditional(): boolean {
    return this.scopes.length === 1;
  }

  /** Like `block`, for one that runs before the loop. It sees nothing that the loop computes. */
  blockBefore(head: string, inside: () => void): void {
    const [scopes, start] = [this.scopes.splice(0), this.body.length];
    this.scopes.push(new Map());
    this.block(head, inside);
    this.prologue.push(...this.body.splice(start));
    this.scopes.splice(0, 1, ...scopes);
  }

  /** Computes a common subexpression once. */
  once(key: string, compute: () => Operand): Operand {
    for (const scope of this.scopes) {
      const known = scope.get(key);
      if (known !== undefined) return known;
    }
    const operand = compute();
    this.scopes[this.scopes.length - 1].set(key, operand);
    return operand;
  }
}
