// Tells from a tool's schema whether it pages, and by which arguments.

import {
  asCount,
  CONVENTIONS,
  LIMITS,
  PAGE_SIZES,
  plainName,
  SPEAKS_OF_PAGING,
  type Style,
  TEXT_SIZES,
} from "@spindl/contracts/paging-names";
import type { PageArgument, PageSize, PagesConfig, Paging } from "../paging.js";
import { type Member, schemaMembers } from "./schema-members.js";

/** A larger maximum is only that of the number's type. */
const LARGEST_REAL_SIZE = 1_000_000;

/** `start` with `end`, or `from` with `to`, bounds a range and does not page. */
const RANGE_STARTS = ["start", "from"];
const RANGE_ENDS = ["end", "to", "stop", "step"];

interface Described {
  name: string;
  description: string;
  inputSchema: unknown;
}

const isNumeric = ({ types }: Member): boolean => types.includes("integer") || types.includes("number");

function numberIn(text: string, pattern: RegExp): number | undefined {
  return asCount(pattern.exec(text)?.[1]?.replaceAll(",", ""));
}

function sizeOf({ path, schema, description }: Member): PageSize {
  const below = asCount(schema.exclusiveMaximum);
  const described = numberIn(
    description,
    /\b(?:max(?:imum)?(?: is| of)?|up to|between 1 and)[:= ]+(\d[\d,]*)/i,
  );
  const largest = [asCount(schema.maximum), below && below - 1, described].find(
    (size) => size && size <= LARGEST_REAL_SIZE,
  );
  const usual = asCount(schema.default) ?? numberIn(description, /\bdefaults?(?: is| to)?[:= ]+(\d+)/i);
  return { path, largest, usual };
}

function firstOf({ schema, description }: Member, style: Style): number | undefined {
  const described = numberIn(
    description,
    /\b(?:start(?:s|ing)? (?:at|from|with)|defaults?(?: is| to)?)[:= ]+([01])\b/i,
  );
  const based = numberIn(description, /\b([01])-(?:based|indexed)/i);
  const minimum = asCount(schema.minimum) ?? (schema.exclusiveMinimum === 0 ? 1 : undefined);
  // Some servers allow page 0 and take it for page 1.
  return (
    asCount(schema.default) ?? described ?? based ?? (style === "page" && minimum === 0 ? undefined : minimum)
  );
}

function argumentOf(member: Member, style: Style): PageArgument {
  const isString = member.types.includes("string");
  const takes = isString === isNumeric(member) ? "either" : isString ? "string" : "number";
  const first = style === "page" || style === "offset" ? firstOf(member, style) : undefined;
  return { path: member.path, style, takes, first };
}

function hasStyle(member: Member, style: Style, tool: Described, members: Member[]): boolean {
  const { sure, likely, unless } = CONVENTIONS[style];
  const { name, types, description, schema } = member;
  if (!sure.includes(name) && !likely.includes(name)) return false;
  if (
    types.includes("boolean") ||
    types.includes("array") ||
    schema.enum ||
    /^date/.test(String(schema.format))
  )
    return false;
  if (types.includes("object") && !name.endsWith("key")) return false;
  if (SPEAKS_OF_PAGING.test(description)) return true;
  if (unless?.test(description)) return false;
  if (sure.includes(name)) return true;
  const mayCount = isNumeric(member) || types.length === 0 || name === "page" || name === "offset";
  if (style !== "cursor" && style !== "lastId" && !mayCount) return false;
  if (RANGE_STARTS.includes(name) && members.some((other) => RANGE_ENDS.includes(other.name))) return false;
  const lists = style === "page" && isNumeric(member) && /(^|[_-])(list|search)/i.test(tool.name);
  const hasSize = named(members, style === "text" ? TEXT_SIZES : PAGE_SIZES) !== undefined;
  return hasSize || lists || SPEAKS_OF_PAGING.test(tool.description);
}

function named(members: Member[], names: string[]): Member | undefined {
  const sizes = members.filter((member) => isNumeric(member) || member.types.length === 0);
  return names.flatMap((name) => sizes.filter((member) => member.name === name))[0];
}

/** The argument that bounds how many records a tool gives, whether or not it pages. */
export function limitOf(inputSchema: unknown): PageSize | undefined {
  // A plain `count` is no limit, as it may ask for exactly that many things.
  const bounds = schemaMembers(inputSchema).filter(
    ({ name, description }) =>
      !/^(count|size)$/.test(name) || /max|limit|at most|up to|results/i.test(description),
  );
  const limit = named(bounds, [...PAGE_SIZES, ...LIMITS]);
  return limit && sizeOf(limit);
}

/** The style of an argument that only the config names. */
function configuredStyle(member: Member, { next }: PagesConfig): Style {
  if (next !== undefined || !isNumeric(member)) return "cursor";
  return /page|^p$/.test(member.name) ? "page" : "offset";
}

/** Undefined for a tool that does not page. With `insists`, the config's argument need not be in the schema. */
export function pagingOf(tool: Described, config: PagesConfig = {}, insists = false): Paging | undefined {
  const members = schemaMembers(tool.inputSchema);
  const textSize = named(members, TEXT_SIZES);
  const pageSize = named(members, PAGE_SIZES);
  // Beside a page size, `max_length` bounds each record and not the page.
  const placeStyle = textSize && !pageSize ? "text" : "offset";
  const styles: Style[] = ["cursor", "lastId", "page", placeStyle];
  let found = styles.flatMap((style) =>
    members
      .filter((member) => hasStyle(member, style, tool, members))
      .map((member) => argumentOf(member, style)),
  );

  if (config.argument !== undefined) {
    const path = config.argument.split(".");
    const unlisted = { path, name: plainName(config.argument), types: [], description: "", schema: {} };
    const member = members.find((one) => one.path.join(".") === config.argument) ?? (insists && unlisted);
    if (member) {
      const known = styles.find((style) => {
        const { sure, likely } = CONVENTIONS[style];
        return [...sure, ...likely].includes(member.name);
      });
      found = [argumentOf(member, known ?? configuredStyle(member, config))];
    }
  }

  if (found.length === 0) return undefined;
  const size = found[0]?.style === "text" ? textSize : pageSize;
  return { arguments: found, size: size && sizeOf(size), next: config.next, records: config.records };
}
