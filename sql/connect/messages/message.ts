// The protocol's messages as TypeScript types, derived from the tables of fields. The names are ours: only numbers travel.
import { EXPRESSION_FIELDS } from './expression-fields.ts';
import { PLAN_FIELDS } from './plan-fields.ts';
import { SERVICE_FIELDS } from './service-fields.ts';

export const MESSAGES = { ...EXPRESSION_FIELDS, ...PLAN_FIELDS, ...SERVICE_FIELDS };

export type MessageName = keyof typeof MESSAGES;

export interface Scalars {
  bool: boolean;
  int32: number;
  int64: number | bigint;
  float: number;
  double: number;
  string: string;
  bytes: Uint8Array;
}

/** No list that we use holds numbers, so none is packed. */
export type FieldDeclaration = readonly [number: number, type: keyof Scalars | MessageName, list?: 'list'];

type Single<Type> = Type extends keyof Scalars ? Scalars[Type] : Type extends MessageName ? Message<Type> : never;

type ValueOf<Field> = Field extends readonly [number, infer Type, 'list']
  ? readonly Single<Type>[]
  : Field extends readonly [number, infer Type]
    ? Single<Type>
    : never;

/** A field that is `undefined` is not sent. The server leaves out those that are 0, false or empty. */
export type Message<Name extends MessageName> = {
  readonly [Field in keyof (typeof MESSAGES)[Name]]?: ValueOf<(typeof MESSAGES)[Name][Field]>;
};

export const METHODS = {
  ExecutePlan: ['ExecutePlanRequest', 'ExecutePlanResponse'],
  ReattachExecute: ['ReattachExecuteRequest', 'ExecutePlanResponse'],
  ReleaseExecute: ['ReleaseExecuteRequest', 'Empty'],
  Interrupt: ['InterruptRequest', 'InterruptResponse'],
  AnalyzePlan: ['AnalyzePlanRequest', 'AnalyzePlanResponse'],
  Config: ['ConfigRequest', 'ConfigResponse'],
  ReleaseSession: ['ReleaseSessionRequest', 'Empty'],
} as const;

export type Method = keyof typeof METHODS;
export type RequestOf<M extends Method> = Message<(typeof METHODS)[M][0]>;
export type ResponseOf<M extends Method> = Message<(typeof METHODS)[M][1]>;

export const pathOf = (method: Method): string => `/spark.connect.SparkConnectService/${method}`;
