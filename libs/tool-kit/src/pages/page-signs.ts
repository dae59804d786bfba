import { REPLY } from "@spindl/contracts/paging-names";
import { fieldsNamed } from "./fields.js";
import type { Page } from "./page.js";
import { asCount } from "./paths.js";

const TOTAL_IN_PROSE =
  /\b(?:showing|returned|displaying|found|results?|rows|items|records)\b[^\n.]{0,30}?\d (?:out )?of (\d[\d,]*)\b(?! pages)/i;
const MORE_IN_PROSE =
  /(?<!\bno )\bmore (?:results|records|items|pages) (?:are )?available\b(?!\W{1,4}(?:no|false)\b)/i;
const PAGE_IN_PROSE = /\bpage (\d+)(?: of |\/)(\d+)/i;

/** What a page says of the whole answer. */
export interface Signs {
  hasMore?: boolean;
  total?: number;
  pageNumber?: number;
  totalPages?: number;
}

export function signsOf({ fields, prose, records }: Page): Signs {
  const flag = (names: string[]): boolean | undefined =>
    fieldsNamed(fields, names)
      .map(({ value }) => (value === "true" || value === "false" ? value === "true" : value))
      .find((value) => typeof value === "boolean");
  const number = (names: string[]): number | undefined =>
    fieldsNamed(fields, names)
      .map(({ value, isNear }) => (isNear ? asCount(value) : undefined))
      .find((value) => value !== undefined);

  const isLast = flag(REPLY.last);
  const [pageText = "", pageNumber, totalPages] = PAGE_IN_PROSE.exec(prose) ?? [];
  const totalInProse = TOTAL_IN_PROSE.exec(prose.replace(pageText, ""))?.[1]?.replaceAll(",", "");
  // `count` is the page's own on some servers, and the total on others.
  const count = number(["count"]) ?? 0;
  return {
    hasMore: flag(REPLY.more) ?? (isLast === undefined ? MORE_IN_PROSE.test(prose) || undefined : !isLast),
    total:
      number(REPLY.total) ?? asCount(totalInProse) ?? (records && count > records.length ? count : undefined),
    pageNumber: number(REPLY.pageNumber) ?? asCount(pageNumber),
    totalPages: number(REPLY.totalPages) ?? asCount(totalPages),
  };
}
