// Spells a number, a boolean, a date or an array in a form that its simple type accepts.
import { quote } from '../../messages/printable';
import { refuse } from '../../writing/refusal';
import { textOf } from '../../writing/values';
import type { SimpleType } from '../components';
import type { PrefixResolver } from '../datatypes/primitives';
import { convertedValue, faultOf } from '../datatypes/values';

const TYPED = { isTyped: true, renamer: null };
/** A pattern may ask for a sign, or for leading or trailing zeros. So many zeros are tried. */
const MAX_ZEROS = 20;

export function listTypeIn(type: SimpleType): SimpleType | null {
  return type.itemType ? type : (type.memberTypes?.map(listTypeIn).find(Boolean) ?? null);
}

/** If the type accepts no form, this returns the usual one, and the validator says what is wrong with it. */
export function spell(value: unknown, type: SimpleType | null, prefixes: PrefixResolver): string {
  if (typeof value === 'string' || type === null) return textOf(value);
  // Beyond 2 ** 53, String() ends a whole number in zeros that only a float would read back the same.
  const isInexact =
    typeof value === 'number' && Math.abs(value) > 2 ** 53 && Math.abs(value) < 1e21;
  if (isInexact && type.primitive !== 'float' && type.primitive !== 'double' && !type.itemType) {
    value = BigInt(value as number);
  }
  if (
    typeof value !== 'object' &&
    type.memberTypes === null &&
    faultOf(type, String(value as number), prefixes) === null
  ) {
    return textOf(value);
  }
  const itemType = Array.isArray(value) && listTypeIn(type)?.itemType;
  if (itemType) {
    const items = Array.from(value as unknown[], (item) => spell(item, itemType, prefixes));
    const wrong = items.find((item) => !/^[^ \t\r\n]+$/.test(item));
    return wrong === undefined
      ? items.join(' ')
      : refuse(`${quote(wrong)} cannot be one item of a list`);
  }
  let fallback: string | undefined;
  let usual: string | undefined;
  for (const form of formsOf(value)) {
    usual ??= form;
    if (faultOf(type, form, prefixes) !== null) continue;
    // In a union, "1" could be read back as true.
    if (
      type.memberTypes === null ||
      typeof value === 'object' ||
      convertedValue(type, form, prefixes, TYPED) === value
    ) {
      return form;
    }
    fallback ??= form;
  }
  return fallback ?? usual ?? '';
}

function* formsOf(value: unknown): Generator<string> {
  const text = textOf(value);
  if (typeof value === 'boolean') yield* [text, value ? '1' : '0'];
  else if (typeof value === 'number' || typeof value === 'bigint') yield* formsOfNumber(text);
  else if (Object.prototype.toString.call(value) === '[object Date]') yield* formsOfDate(text);
  else yield text;
}

function* formsOfNumber(text: string): Generator<string> {
  if (!/\d/.test(text)) {
    yield text.replace('Infinity', 'INF');
    return;
  }
  const [, sign, head, tail = '', exponent] = /^(-?)(\d+)(?:\.(\d+))?(?:e(.*))?$/.exec(
    text,
  ) as string[];
  let [whole, fraction] = [head, tail];
  if (exponent) {
    const shift = Number(exponent);
    [whole, fraction] =
      shift < 0
        ? ['0', '0'.repeat(-shift - 1) + head + tail]
        : [head + tail.padEnd(shift, '0'), ''];
  }
  // A float is shorter with its exponent, and a decimal may have none.
  yield text;
  for (let leading = 0; leading < MAX_ZEROS; leading++) {
    for (let trailing = 0; trailing < MAX_ZEROS; trailing++) {
      const digits = `${'0'.repeat(leading)}${whole}${fraction || trailing > 0 ? '.' : ''}${fraction}${'0'.repeat(trailing)}`;
      yield sign + digits;
      if (sign === '') yield `+${digits}`;
    }
  }
}

/** A date is taken in UTC, as `toISOString` does. */
function* formsOfDate(iso: string): Generator<string> {
  const [, year, month, day, time] = /^\+?(.+)-(\d\d)-(\d\d)T(.+)Z$/.exec(
    iso.replace(/^([+-])0{1,2}/, '$1'),
  ) as string[];
  const [date, short] = [`${year}-${month}-${day}`, time.replace('.000', '')];
  yield* [time, short].flatMap((clock) => [`${date}T${clock}Z`, `${clock}Z`]);
  const others = [
    `${date}T${short}`,
    date,
    short,
    `${year}-${month}`,
    year,
    `--${month}-${day}`,
    `---${day}`,
    `--${month}`,
  ];
  yield* others.flatMap((form) => [form, `${form}Z`]);
}
