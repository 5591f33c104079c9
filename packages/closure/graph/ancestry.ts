// What an object's chain of prototypes says about how it can be copied.
import { isNative, sourceOf } from '../built-ins.ts';
import type { FunctionCapture } from '../functions/function-capture.ts';
import { type InstanceRule, nameOf, ruleFor } from '../hooks.ts';
import type { AnyFunction } from '../introspection.ts';

export interface Ancestry {
  readonly rule?: InstanceRule;
  /** The nearest class, for messages. */
  readonly className: string;
  /** The nearest built-in class. */
  readonly builtIn: string;
  /** Whether the prototype is that built-in class's own. */
  readonly isDirect: boolean;
  /** Whether a class in the chain uses private fields, by how that class travels. */
  readonly privateFields?: 'copied' | 'unreachable';
  /** Whether a class in the chain belongs to a package. */
  readonly fromPackage: boolean;
}

/** The class whose `prototype` this object is. */
export function classOf(prototype: object): AnyFunction | undefined {
  const type: unknown = Object.getOwnPropertyDescriptor(prototype, 'constructor')?.value;
  return typeof type === 'function' && type.prototype === prototype ? (type as AnyFunction) : undefined;
}

const USES_PRIVATE = /\.#[\p{ID_Start}$_]/u;

/** `functions` is called only for classes that are neither native nor registered, as it loads the inspector. */
export function ancestryOf(prototype: object | null, functions: () => FunctionCapture): Ancestry {
  const rule = ruleFor(prototype);
  let className: string | undefined;
  let privateFields: Ancestry['privateFields'];
  let fromPackage = false;
  const result = (builtIn: string, isDirect: boolean): Ancestry => ({
    rule,
    className: className || builtIn,
    builtIn,
    isDirect,
    privateFields,
    fromPackage,
  });

  for (let link = prototype; link !== null; link = Object.getPrototypeOf(link)) {
    const type = classOf(link);
    if (type === undefined) continue;
    // A bundler renames a class that refers to itself.
    className ??= `${type.name}`.replace(/^_/, '');
    if (rule !== undefined) break;
    if (type === (Buffer as unknown) || isNative(type)) return result(type.name, link === prototype);

    const route = nameOf(type) === undefined ? functions().route(type) : undefined;
    const reference = route?.kind === 'reference' ? route.reference : undefined;
    const isBuiltIn = reference?.root === 'global' || reference?.id.startsWith('node:');
    if (isBuiltIn || (route?.kind === 'refused' && route.isBuiltIn)) return result(type.name, link === prototype);
    fromPackage ||= reference !== undefined;
    if (!USES_PRIVATE.test(sourceOf(type))) continue;
    privateFields = route === undefined || reference !== undefined ? 'unreachable' : (privateFields ?? 'copied');
  }
  return result('Object', false);
}
