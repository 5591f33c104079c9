// Values as the protocol's literals.
import type { DataType } from '../../columnar/data-type.ts';
import type { CalendarInterval, MapValue, Value } from '../../columnar/values/value.ts';
import type { Message } from '../messages/message.ts';
import { typeMessage } from './data-types.ts';

export function literalMessage(type: DataType, value: Value): Message<'Literal'> {
  if (value === null) return { null: typeMessage(type) };
  const all = (of: DataType, values: Value): Message<'Literal'>[] =>
    (values as readonly Value[]).map((each) => literalMessage(of, each));

  switch (type.kind) {
    case 'decimal':
      return { decimal: { digits: `${value}E-${type.scale}`, precision: type.precision, scale: type.scale } };
    case 'time':
      return { time: { nanos: value as number, precision: type.precision } };
    case 'calendarInterval': {
      const { months, days, micros } = value as CalendarInterval;
      return { calendarInterval: { months, days, micros } };
    }
    case 'array':
      return { array: { type: typeMessage(type.element), elements: all(type.element, value) } };
    case 'map': {
      const { keys, values } = value as MapValue;
      const [keyType, valueType] = [typeMessage(type.key), typeMessage(type.value)];
      return { map: { keyType, valueType, keys: all(type.key, keys), values: all(type.value, values) } };
    }
    case 'struct': {
      const elements = type.fields.map((field, at) => literalMessage(field.type, (value as readonly Value[])[at]));
      return { struct: { type: typeMessage(type), elements } };
    }
    default:
      return { [type.kind]: value };
  }
}
