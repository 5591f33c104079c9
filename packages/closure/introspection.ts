// Asks V8 for what JavaScript hides: a function's scopes and place, private fields, and the parts of a proxy.
// The inspector session is in-process and answers at once. No port is opened.
import type { Debugger, Runtime, Session } from 'node:inspector';
import { fileURLToPath } from 'node:url';
import { runInThisContext } from 'node:vm';
import { requireNow } from './references.ts';

export type AnyFunction = (...parameters: never[]) => unknown;
export type Scope = Readonly<Record<string, unknown>>;

export interface Script {
  /** A path, or a name such as `node:fs` or `REPL3`. */
  readonly file: string;
  readonly sourceMapUrl?: string;
}

export interface FunctionInternals {
  readonly script: Script;
  /** Where the parameter list starts, counting from 0. */
  readonly line: number;
  readonly column: number;
  /** Snapshots of the enclosing scopes, innermost first, without the global object. */
  readonly scopes: readonly Scope[];
  readonly globalObject: Scope;
}

interface Properties {
  readonly internalProperties?: Runtime.InternalPropertyDescriptor[];
  readonly privateProperties?: Runtime.InternalPropertyDescriptor[];
}

const OBJECT_GROUP = 'kindling';
const TRAY_NAME = '__kindlingTray';

/** Passes values between this code and the inspector, which knows objects only by id. */
const tray: { value?: unknown } = Object.create(null);
const scripts = new Map<string, Script>();
let session: Session | undefined;
let trayId: string;
let debugging = false;
let firstGlobal: Scope | undefined;

/** The global object of the thread's first context. Under jest, `globalThis` is another. */
export const mainGlobal = (): Scope => {
  firstGlobal ??= runInThisContext('globalThis') as Scope;
  return firstGlobal;
};

function withTrayInSight<T>(globalObject: object, action: () => T): T {
  Reflect.set(globalObject, TRAY_NAME, tray);
  try {
    return action();
  } finally {
    Reflect.deleteProperty(globalObject, TRAY_NAME);
  }
}

function connection(): Session {
  if (session !== undefined) return session;
  session = new (requireNow<typeof import('node:inspector')>('node:inspector').Session)();
  session.connect();
  session.on('Debugger.scriptParsed', ({ params: { scriptId, url, sourceMapURL } }) => {
    const file = url.startsWith('file:') ? fileURLToPath(url) : url;
    if (!scripts.has(scriptId)) scripts.set(scriptId, { file, sourceMapUrl: sourceMapURL || undefined });
  });
  trayId = withTrayInSight(
    mainGlobal(),
    () => evaluated('Runtime.evaluate', { expression: TRAY_NAME }).objectId as string,
  );
  return session;
}

function post<T>(method: string, parameters: object = {}): T {
  let outcome: [Error | null, unknown] = [null, undefined];
  connection().post(method, parameters, (error, result) => {
    outcome = [error, result];
  });
  if (outcome[0] !== null) throw outcome[0];
  return outcome[1] as T;
}

const evaluated = (method: string, parameters: object): Runtime.RemoteObject =>
  post<{ result: Runtime.RemoteObject }>(method, parameters).result;

function callOnTray(functionDeclaration: string, ...parameters: Runtime.CallArgument[]): Runtime.RemoteObject {
  connection();
  const call = { objectId: trayId, functionDeclaration, arguments: parameters, objectGroup: OBJECT_GROUP };
  return evaluated('Runtime.callFunctionOn', call);
}

function idOf(object: object): string {
  tray.value = object;
  return callOnTray('function () { return this.value; }').objectId as string;
}

function local<T>({ objectId, value, unserializableValue }: Runtime.RemoteObject): T {
  if (objectId === undefined && unserializableValue === undefined) return value;
  callOnTray('function (value) { this.value = value; }', objectId ? { objectId } : { unserializableValue });
  return tray.value as T;
}

const propertiesOf = (object: object): Properties =>
  post('Runtime.getProperties', { objectId: idOf(object), ownProperties: true, nonIndexedPropertiesOnly: true });

const slotsOf = (object: object): Map<string, Runtime.RemoteObject | undefined> =>
  new Map(propertiesOf(object).internalProperties?.map(({ name, value }) => [name, value]));

/** An enabled debugger slows promises down, so it is on only until `releaseInspector`. */
function startDebugging(): void {
  if (!debugging) post('Debugger.enable');
  debugging = true;
}

/** Lets go of everything that was looked at. */
export function releaseInspector(): void {
  if (session === undefined || !('value' in tray)) return;
  delete tray.value;
  post('Runtime.releaseObjectGroup', { objectGroup: OBJECT_GROUP });
  // Turning the debugger off would discard V8's block coverage.
  if (!debugging || process.env.NODE_V8_COVERAGE) return;
  post('Debugger.disable');
  debugging = false;
}

/** The values of internal slots such as `[[Target]]`. */
export function internalSlots(object: object, ...names: string[]): unknown[] {
  const slots = slotsOf(object);
  return names.map((name) => slots.get(name)).map((slot) => slot && local(slot));
}

/** An object's private fields, each named without its `#`. */
export function privateFields(object: object): [name: string, value: unknown][] {
  const { privateProperties = [] } = propertiesOf(object);
  return privateProperties.flatMap(({ name, value }) => (value ? [[name.slice(1), local(value)]] : []));
}

export function hasPrivateMembers(object: object): boolean {
  const { privateProperties = [], internalProperties = [] } = propertiesOf(object);
  return privateProperties.length > 0 || internalProperties.some(({ name }) => name === '[[PrivateMethods]]');
}

/** Gives `undefined` for a function that has no source. */
export function functionInternals(fn: AnyFunction): FunctionInternals | undefined {
  const slots = slotsOf(fn);
  const [location, scopeList] = [slots.get('[[FunctionLocation]]'), slots.get('[[Scopes]]')];
  if (location === undefined || scopeList === undefined) return undefined;
  const { scriptId, lineNumber, columnNumber = 0 } = location.value as Debugger.Location;
  if (!scripts.has(scriptId)) startDebugging();
  const scopes = Array.from(local<ArrayLike<{ object: Scope }>>(scopeList), ({ object }) => object);
  const globalObject = scopes.pop() ?? mainGlobal();
  return {
    script: scripts.get(scriptId) ?? { file: '' },
    line: lineNumber,
    column: columnNumber,
    scopes,
    globalObject,
  };
}

/** Evaluates an expression as if it stood at the start of a function's body. */
export type FrameEvaluator = <T>(expression: string) => T;

/**
 * Enters `fn`, stops before its first statement, runs `visit`, and abandons the call, so that none of `fn` runs.
 * This is the only way to reach an arrow function's `this`, which no scope lists.
 */
export function insideFunction<T>(fn: AnyFunction, visit: (evaluate: FrameEvaluator) => T): { found: T } | undefined {
  // Revoked proxies keep default values from being computed, and stop a destructuring pattern at once.
  const { proxy, revoke } = Proxy.revocable({}, {});
  revoke();
  const globalObject = functionInternals(fn)?.globalObject ?? globalThis;
  let outcome: { found: T } | undefined;
  const onPause = ({ params }: { params: Debugger.PausedEventDataType }): void => {
    const { callFrameId } = params.callFrames[0];
    // The frame may be in another context, whose object ids the tray would not accept.
    const evaluate: FrameEvaluator = (expression) => {
      const assignment = { callFrameId, expression: `void (${TRAY_NAME}.value = ${expression})` };
      withTrayInSight(globalObject, () => post('Debugger.evaluateOnCallFrame', assignment));
      return tray.value as never;
    };
    try {
      outcome = { found: visit(evaluate) };
    } finally {
      post('Debugger.resume', { terminateOnResume: true });
    }
  };

  startDebugging();
  const breakpoint = post<object>('Debugger.setBreakpointOnFunctionCall', { objectId: idOf(fn) });
  post('Debugger.setPauseOnExceptions', { state: 'all' });
  connection().once('Debugger.paused', onPause);
  // A generator's body starts only at `next`.
  tray.value = () => Reflect.apply(fn, undefined, Array(32).fill(proxy)).next();
  try {
    // V8 ends a termination at an evaluation that has a timeout. Without one it would unwind the caller too.
    withTrayInSight(mainGlobal(), () =>
      post('Runtime.evaluate', { expression: `${TRAY_NAME}.value()`, timeout: 600_000 }),
    );
  } catch {
    // The inspector reports the termination that was asked for as an error.
  }
  connection().off('Debugger.paused', onPause);
  post('Debugger.setPauseOnExceptions', { state: 'none' });
  post('Debugger.removeBreakpoint', breakpoint);
  return outcome;
}
