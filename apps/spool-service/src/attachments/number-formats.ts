// A workbook stores dates and percentages as plain numbers. Only a cell's format tells what they are.

/** Writes a cell's number as the text that a CSV file would have, but with all its precision. */
export type NumberWriter = (written: string) => string;

export const DAY_MS = 86_400_000;
/** The serial number of 1970-01-01 in each of a workbook's two epochs. */
export const UNIX_EPOCH = { 1900: 25_569, 1904: 24_107 };
/** The serial number of the year 10000, which no spreadsheet shows. */
const LAST_SERIAL = 2_958_466;

/** What matters of the formats that have only a number (ECMA-376, 18.8.30). From 27 on they are East Asian or Thai. */
const BUILT_IN: [code: string, ids: number[]][] = [
  ["0%", [9, 10, 67, 68]],
  ["ymd", [14, 15, 16, 17, 27, 28, 29, 30, 31, 36, 50, 51, 52, 53, 54, 55, 56, 57, 58, 71, 72, 73, 74, 81]],
  ["h:mm", [18, 19, 20, 21, 32, 33, 34, 35, 45, 47, 75, 76, 78, 80]],
  ["ymd h:mm", [22, 77]],
  ["[h]:mm", [46, 79]],
];

export const builtInFormat = (id: number): string => BUILT_IN.find(([, ids]) => ids.includes(id))?.[0] ?? "";

/** A spreadsheet shows 15 digits. Those after them are noise: it stores 8.2 as 8.1999999999999993. */
const shown = (number: number): string => String(Number(number.toPrecision(15)));

const plain: NumberWriter = (written) => (/^-?\d+$/.test(written) ? written : shown(Number(written)));

/** `1:02:03`, with hours past 24 and any milliseconds. */
function clock(days: number): string {
  const ms = Math.round(Math.abs(days) * DAY_MS);
  const rest = new Date(ms % 3_600_000).toISOString().slice(13, 23).replace(".000", "");
  return `${days < 0 ? "-" : ""}${String(Math.floor(ms / 3_600_000)).padStart(2, "0")}${rest}`;
}

function date(serial: number, epoch: 1900 | 1904, showsTime: boolean): string {
  // Excel counts a 29 February 1900, which there never was. LibreOffice does not, and writes earlier days below 0.
  const days = serial - UNIX_EPOCH[epoch] + Number(epoch === 1900 && serial >= 1 && serial < 60);
  const iso = new Date(Math.round(days * DAY_MS)).toISOString();
  return showsTime ? iso.slice(0, 23).replace(".000", "") : iso.slice(0, 10);
}

export function numberWriter(format: string, epoch: 1900 | 1904): NumberWriter {
  // Quoted and escaped text, padding, colours and locales say nothing of the value, as in `[Red]0" days"`.
  const [code = ""] = format.replace(/"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|general|e[+-]/gi, "").split(";");
  const timed =
    (write: (serial: number) => string): NumberWriter =>
    (written) =>
      Math.abs(Number(written)) < LAST_SERIAL ? write(Number(written)) : plain(written);
  const showsTime = /[hs]/i.test(code);
  if (/[yd]/i.test(code) || (/m/i.test(code) && !showsTime && !code.includes("[")))
    return timed((serial) => date(serial, epoch, showsTime));
  if (code.includes("[")) return timed(clock);
  if (showsTime) return timed((serial) => (serial < 2 ? clock(serial) : date(serial, epoch, true)));
  if (code.includes("%")) return (written) => `${shown(Number(written) * 100)}%`;
  // A postcode or an id whose leading zeros are only in its format.
  if (/^00+$/.test(format))
    return (written) => (/^\d+$/.test(written) ? written.padStart(format.length, "0") : plain(written));
  return plain;
}
