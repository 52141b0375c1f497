// Dates, times and durations (Part 2, sections 3.2.6 to 3.2.14). Both orders are partial, and a
// comparison gives NaN where there is none.
import { digitsOf } from './decimal';

/** The specification allows a limit on precision. This one keeps the work on a huge value linear. */
const MAX_DIGITS = 40;
const SECOND = 10n ** BigInt(MAX_DIGITS);
const [MINUTE, HOUR, DAY] = [60n * SECOND, 3600n * SECOND, 86_400n * SECOND];

function integerOf(text = '0'): bigint {
  const { sign, whole } = digitsOf(text);
  return BigInt(sign) * (whole.length > MAX_DIGITS ? SECOND : BigInt(whole));
}

function secondsOf(text = '0'): bigint {
  const fraction = digitsOf(text).fraction.slice(0, MAX_DIGITS).padEnd(MAX_DIGITS, '0');
  return integerOf(text) * SECOND + BigInt(fraction);
}

const signOf = (difference: bigint): number => Math.sign(Number(difference));
const floorDivide = (a: bigint, b: bigint): bigint => (a < 0n ? a - b + 1n : a) / b;

/** Returns the day on which a month begins. Both are counted from the year 0. */
function firstDayOf(months: bigint): bigint {
  // A year that begins in March has its leap day last.
  const year = floorDivide(months - 2n, 12n);
  const leapDays = floorDivide(year, 4n) - floorDivide(year, 100n) + floorDivide(year, 400n);
  return 365n * year + leapDays + (153n * (months - 2n - 12n * year) + 2n) / 5n;
}

const FIELDS: Record<string, string> = {
  Y: '(?<year>-?(?!0000)(?:0\\d{3}|[1-9]\\d{3}\\d*))',
  M: '(?<month>0[1-9]|1[0-2])',
  D: '(?<day>0[1-9]|[12]\\d|3[01])',
  t: '(?<time>(?:[01]\\d|2[0-3]):[0-5]\\d:[0-5]\\d(?:\\.\\d+)?|24:00:00(?:\\.0+)?)',
};
const ZONE = '(?<zone>Z|[+-](?:(?:0\\d|1[0-3]):[0-5]\\d|14:00))?';
const LATE_DAY = /-(?:02-(?:29|3)|(?:0[469]|11)-31)/;

/** One of the eight types of dates and times. */
export class Calendar {
  private readonly fields: RegExp;
  /** This is the same without groups, which would cost an object for each value. */
  private readonly form: RegExp;

  /** In `layout`, Y, M, D and t stand for the year, the month, the day and the time. */
  constructor(private readonly layout: string) {
    const source = `^${layout.replace(/[YMDt]/g, (field) => FIELDS[field])}${ZONE}$`;
    this.fields = new RegExp(source);
    this.form = new RegExp(source.replace(/\?<\w+>/g, '?:'));
  }

  test(text: string): boolean {
    if (!this.form.test(text)) return false;
    if (!LATE_DAY.test(text)) return true;
    const { year = '2000', month, day } = this.fieldsOf(text);
    // The last four digits of a year decide whether it is a leap year.
    const date = new Date(Date.UTC(2000 + (Number(year.slice(-4)) % 400), Number(month), 0));
    return day === undefined || Number(day) <= date.getUTCDate();
  }

  canonical(text: string): string {
    return this.instantOf(text).join();
  }

  compare(left: string, right: string): number {
    const [[a, aHasZone], [b, bHasZone]] = [this.instantOf(left), this.instantOf(right)];
    // A value without a zone may be up to 14 hours either way.
    const isUnsure = aHasZone !== bHasZone && a - b <= 14n * HOUR && b - a <= 14n * HOUR;
    return isUnsure ? NaN : signOf(a - b);
  }

  private fieldsOf(text: string): Partial<Record<string, string>> {
    return this.fields.exec(text)?.groups ?? {};
  }

  private instantOf(text: string): [instant: bigint, hasZone: boolean] {
    const { year = '2000', month = '1', day = '1', time = '0:0:0', zone } = this.fieldsOf(text);
    const [hours, minutes, seconds] = time.split(':');
    const days = firstDayOf(12n * integerOf(year) + BigInt(month) - 1n) + BigInt(day);
    let instant = BigInt(hours) * HOUR + BigInt(minutes) * MINUTE + secondsOf(seconds);
    if (this.layout === 't') instant %= DAY;
    if (zone && zone !== 'Z') {
      instant -= BigInt(zone.slice(0, 3)) * HOUR + BigInt(zone[0] + zone.slice(4)) * MINUTE;
    }
    return [days * DAY + instant, zone !== undefined];
  }
}

export const DURATION =
  /^(-)?P(?!$)(?:(\d+)Y)?(?:(\d+)M)?(?:(\d+)D)?(?:T(?!$)(?:(\d+)H)?(?:(\d+)M)?(?:(\d+(?:\.\d+)?)S)?)?$/;

export function partsOfDuration(text: string): [months: bigint, time: bigint] {
  const [, minus, years, months, days, hours, minutes, seconds] = DURATION.exec(text) as string[];
  const time =
    integerOf(days) * DAY +
    integerOf(hours) * HOUR +
    integerOf(minutes) * MINUTE +
    secondsOf(seconds);
  const sign = minus ? -1n : 1n;
  return [sign * (12n * integerOf(years) + integerOf(months)), sign * time];
}

/** Two durations have an order if they have the same one from each of these months. */
const REFERENCE_MONTHS = [1696n * 12n + 8n, 1697n * 12n + 1n, 1903n * 12n + 2n, 1903n * 12n + 6n];

export function compareDurations(left: string, right: string): number {
  const [[aMonths, aTime], [bMonths, bTime]] = [partsOfDuration(left), partsOfDuration(right)];
  const signs = REFERENCE_MONTHS.map((start) =>
    signOf((firstDayOf(start + aMonths) - firstDayOf(start + bMonths)) * DAY + aTime - bTime),
  );
  return signs.every((sign) => sign === signs[0]) ? signs[0] : NaN;
}
