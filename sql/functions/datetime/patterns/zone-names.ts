// The English names of time zones, short and long. A name stands for a region that uses it.

/** Each region, with the abbreviations of its standard and its summer time. */
const REGIONS = `
  America/Los_Angeles PST PDT, America/Denver MST MDT, America/Chicago CST CDT, America/New_York EST EDT,
  America/Halifax AST ADT, America/St_Johns NST NDT, America/Anchorage AKST AKDT, Pacific/Honolulu HST,
  Pacific/Pago_Pago SST, America/Sao_Paulo BRT BRST, America/Argentina/Buenos_Aires ART, America/Guayaquil ECT,
  America/Rio_Branco ACT, America/Bogota COT, America/Lima PET, America/Santiago CLT CLST, Europe/London GMT BST,
  Europe/Lisbon WET WEST, Europe/Paris CET CEST, Europe/Athens EET EEST, Europe/Moscow MSK, Europe/Istanbul TRT,
  Africa/Lagos WAT, Africa/Maputo CAT, Africa/Nairobi EAT, Africa/Johannesburg SAST, Asia/Kolkata IST,
  Asia/Jerusalem IST IDT, Asia/Karachi PKT, Asia/Bangkok ICT, Asia/Jakarta WIB, Asia/Singapore SGT, Asia/Hong_Kong HKT,
  Asia/Shanghai CST, Asia/Seoul KST, Asia/Tokyo JST, Australia/Perth AWST, Australia/Adelaide ACST ACDT,
  Australia/Sydney AEST AEDT, Pacific/Auckland NZST NZDT`
  .split(',')
  .map((entry) => entry.trim().split(' '));

const formats = new Map<string, Intl.DateTimeFormat>();

/** Such as `Central European Summer Time`. */
export function longZoneName(timeZone: string, millis: number): string {
  const format = formats.get(timeZone) ?? new Intl.DateTimeFormat('en-US', { timeZone, timeZoneName: 'long' });
  formats.set(timeZone, format);
  return format.formatToParts(millis).find(({ type }) => type === 'timeZoneName')?.value ?? timeZone;
}

const SEASONS = [Date.UTC(2024, 0, 15), Date.UTC(2024, 6, 15)];
const SUMMER = / (Summer|Daylight) /;

let byLongName: Map<string, { readonly region: string; readonly short: string }> | undefined;

function longNames(): NonNullable<typeof byLongName> {
  byLongName ??= new Map(
    REGIONS.flatMap(([region, standard, summer]) =>
      SEASONS.map((millis) => longZoneName(region, millis)).map(
        (name) => [name, { region, short: SUMMER.test(name) ? summer : standard }] as const,
      ),
    ),
  );
  return byLongName;
}

export const shortZoneName = (longName: string): string | undefined => longNames().get(longName)?.short;

/** Where regions share an abbreviation, the first has it. */
export function regionNamed(name: string): string | undefined {
  if (/^(GMT|(Coordinated Universal|Greenwich Mean) Time)$/.test(name)) return 'UTC';
  if (!name.includes(' ')) return REGIONS.find((names) => names.indexOf(name) > 0)?.[0];
  return (longNames().get(name) ?? longNames().get(name.replace(/Time$/, 'Standard Time')))?.region;
}
