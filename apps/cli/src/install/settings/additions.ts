// Adds to a client's settings, and takes out again just what was added. A setting has no place for a mark of ours,
// so a ledger in the data folder tells ours from the same one written by the user.
import { accessSync, constants, existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { messageOf } from "@spindl/contracts";
import { dataFolder } from "@spindl/contracts/data-folder";
import { readConfigFile } from "../files/config-file.js";
import type { ConfigText } from "../files/config-text.js";
import { replaceFile } from "../files/replace-file.js";
import { isWithin, type Path } from "../files/syntax.js";
import { joinPlans, type Outcome, type Plan, withPathInErrors } from "../plan.js";

/** An item of a list, a member that the user has not set, or a whole file. What it needs around it is made too. */
export type Addition = {
  file: string;
  /** Shown to the user. An addition replaces an earlier one of the same owner, file and label. */
  label: string;
  /** The command line that it holds, if any, for `spindl doctor` to try. */
  words?: string[];
} & ({ path: Path; item: unknown } | { path: Path; value: unknown } | { text: string });

/** `madeFrom` tells what spindl had to create: 0 is the file, 1 the path's first member, and so on. */
type Added = Addition & { owner: string; madeFrom: number };

const ledgerFile = (): string => join(dataFolder(), "additions.json");

function readLedger(): Added[] {
  if (!existsSync(ledgerFile())) return [];
  return withPathInErrors(ledgerFile(), () => JSON.parse(readFileSync(ledgerFile(), "utf8")));
}

function writeFile(path: string, bytes: Buffer): void {
  mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
  if (existsSync(path)) replaceFile(path, bytes);
  else writeFileSync(path, bytes, { mode: 0o600 });
}

const writeLedger = (ledger: Added[]): void => writeFile(ledgerFile(), Buffer.from(JSON.stringify(ledger)));

/** The path at which the file holds this addition as it is, if it does. */
function placeOf(addition: Addition): Path | undefined {
  if (!existsSync(addition.file)) return undefined;
  if ("text" in addition) return readFileSync(addition.file, "utf8") === addition.text ? [] : undefined;
  const { path } = addition;
  // Objects that were read from JSON have no prototype, and their copies do.
  const found = structuredClone(readConfigFile(addition.file).config.get(path));
  if ("value" in addition) return isDeepStrictEqual(found, addition.value) ? path : undefined;
  const items: unknown[] = Array.isArray(found) ? found : [];
  const index = items.findIndex((item) => isDeepStrictEqual(item, addition.item));
  return index < 0 ? undefined : [...path, index];
}

function insert(config: ConfigText, addition: Extract<Addition, { path: Path }>): void {
  const { path } = addition;
  for (let length = 1; length < path.length; length++) {
    if (config.get(path.slice(0, length)) === undefined) config.set(path.slice(0, length), {});
  }
  const found = config.get(path);
  if ("value" in addition) config.set(path, addition.value);
  else if (found === undefined) config.set(path, [addition.item]);
  else if (Array.isArray(found)) config.set([...path, found.length], addition.item);
  else throw new Error(`${path.join(".")} is not a list`);
}

/** The file with the addition in it. Throws if it cannot be read, or cannot take the addition. */
function withAddition(addition: Addition): Buffer {
  if (existsSync(addition.file)) accessSync(addition.file, constants.W_OK);
  if ("text" in addition) return Buffer.from(addition.text);
  const { config, encode } = readConfigFile(addition.file, { orNew: true });
  insert(config, addition);
  return encode(config.text);
}

function madeFrom(addition: Addition, ledger: Added[]): number {
  if ("text" in addition || !existsSync(addition.file)) return 0;
  const { config } = readConfigFile(addition.file, { orNew: true });
  const others = ledger.filter(({ file }) => file === addition.file);
  const isOurs = (part: Path): boolean =>
    config.get(part) === undefined ||
    others.some((other) => "path" in other && other.madeFrom <= part.length && isWithin(other.path, part));
  let length = 0;
  while (length <= addition.path.length && !isOurs(addition.path.slice(0, length))) length++;
  return length;
}

function add(owner: string, addition: Addition): void {
  const ledger = readLedger();
  const bytes = withAddition(addition);
  // The ledger is written first: after a crash, an entry with no addition does no harm.
  writeLedger([...ledger, { ...addition, owner, madeFrom: madeFrom(addition, ledger) }]);
  writeFile(addition.file, bytes);
}

/** Takes an addition out of its file, unless the user has changed it since. */
function remove(added: Added): void {
  const place = placeOf(added);
  if (place && "text" in added) rmSync(added.file);
  else if (place) {
    const { config, encode } = readConfigFile(added.file);
    const isSpare = (part: Path): boolean =>
      part.length >= added.madeFrom && Object.keys(config.get(part) ?? {}).length === 0;
    let part = place;
    do {
      config.remove(part);
      part = part.slice(0, -1);
    } while (part.length > 0 && isSpare(part));
    if (added.madeFrom === 0 && /^[{}\s]*$/.test(config.text)) rmSync(added.file);
    else replaceFile(added.file, encode(config.text));
  }
  writeLedger(readLedger().filter((other) => !isDeepStrictEqual(other, added)));
}

function isSetByUser(addition: Addition): boolean {
  if ("item" in addition || !existsSync(addition.file)) return false;
  return "text" in addition || readConfigFile(addition.file).config.get(addition.path) !== undefined;
}

function planAddition(owner: string, addition: Addition): Plan {
  const { file, label } = addition;
  const earlier = readLedger().find((one) => one.owner === owner && one.file === file && one.label === label);
  const outcome: Outcome = { file, server: "", action: "add", reason: label };
  try {
    if (placeOf(addition) || (isSetByUser(addition) && !(earlier && placeOf(earlier))))
      return { outcomes: [] };
    withAddition(addition);
  } catch (error) {
    const reason = `cannot add ${label}: ${messageOf(error)}`;
    return { outcomes: [{ ...outcome, action: "warn", reason }] };
  }
  // The file is read anew, as a plan before this one may have changed it.
  const apply = (): void => {
    if (earlier) remove(earlier);
    add(owner, addition);
  };
  return { outcomes: [outcome], apply: () => withPathInErrors(file, apply) };
}

/** Makes the additions that the files lack. `owner` is any name, under which {@link planRemovals} finds them. */
export function planAdditions(owner: string, additions: Addition[]): Plan {
  return joinPlans(...additions.map((addition) => planAddition(owner, addition)));
}

/** The owner's additions that are still in their files. */
export function additionsOf(owner: string): Addition[] {
  return readLedger().filter((added) => added.owner === owner && placeOf(added));
}

export function planRemovals(owner: string): Plan {
  const planRemoval = (added: Added): Plan => {
    const outcome: Outcome = { file: added.file, server: "", action: "remove", reason: added.label };
    try {
      const outcomes = placeOf(added) ? [outcome] : [];
      if (outcomes.length > 0) accessSync(added.file, constants.W_OK);
      return { outcomes, apply: () => withPathInErrors(added.file, () => remove(added)) };
    } catch (error) {
      const reason = `cannot remove ${added.label}: ${messageOf(error)}`;
      return { outcomes: [{ ...outcome, action: "warn", reason }] };
    }
  };
  const own = readLedger().filter((added) => added.owner === owner);
  return joinPlans(...own.reverse().map(planRemoval));
}
