import { asJoined } from "./casts.js";
import { compared, type Sign } from "./comparisons.js";
import { comparedDoubles } from "./doubles.js";
import type { Findings } from "./findings.js";
import { asTime, difference, inForm, interval, SECONDS_FORM, scaled, shifted } from "./times.js";
import {
  anyOf,
  isDateString,
  isNumber,
  isOf,
  isString,
  isWhole,
  type Kind,
  listOf,
  shown,
  string,
  type Typed,
} from "./typed.js";

const EQUALITIES = ["=", "==", "!=", "<>", "is", "is not", "is distinct from", "is not distinct from"];
const truth = (sql: string): Typed => ({ sql: `(${sql})`, kind: "boolean" });
const isTimeLike = (value: Typed): boolean => isOf(value, "time", "clock") || isDateString(value);

function timeArithmetic(a: Typed, operator: string, b: Typed, findings: Findings): Typed | undefined {
  const isAdding = operator === "+" || operator === "-";
  if (a.kind === "interval" && b.kind === "interval") {
    if (!isAdding) return undefined;
    const [x, y] = [a, b].map((span) => span.calendar ?? { months: "0", days: span.sql });
    const months = a.calendar || b.calendar ? `(${x?.months} ${operator} ${y?.months})` : "0";
    const sum = interval(months, `(${x?.days} ${operator} ${y?.days})`, a.isWholeDays && b.isWholeDays);
    return { ...sum, hasMilliseconds: a.hasMilliseconds || b.hasMilliseconds };
  }
  if (operator === "*" && b.kind === "interval") return scaled(b, operator, a);
  if (a.kind === "interval" && (operator === "*" || operator === "/")) return scaled(a, operator, b);
  if (operator === "+" && !isTimeLike(a) && (isTimeLike(b) || (a.kind === "interval" && !isNumber(b))))
    return shifted(asTime(b, findings), operator, a);
  if (!isTimeLike(a) && !isTimeLike(b) && (b.kind !== "interval" || isNumber(a))) return undefined;
  if (operator === "-" && !isNumber(a) && (isTimeLike(b) || b.kind === "text"))
    return difference(asTime(a, findings), asTime(b, findings));
  if (operator === "+" && a.form === "" && b.kind === "clock")
    return inForm(`${a.sql} || ' ' || ${b.sql}`, SECONDS_FORM);
  if (!isAdding || isTimeLike(b)) {
    const name = shown(isTimeLike(b) ? b : a);
    findings.notes.add(
      `${name} is a date, of which ${operator} takes only the first digits. Use year(${name}) or epoch(${name}).`,
    );
    return undefined;
  }
  const moved = shifted(asTime(a, findings), operator, b);
  if (operator === "+" || b.kind !== "unknown") return moved;
  const between = difference(asTime(a, findings), asTime(b, findings));
  return { sql: `iif(typeof(${b.sql}) = 'text', ${between.sql}, ${moved.sql})`, kind: "unknown" };
}

function quotient(a: Typed, b: Typed, kind: Kind, findings: Findings): string {
  const sql = `(${kind === "decimal" && a.kind !== "real" && b.kind !== "real" ? "1.0 * " : ""}${a.sql} / ${b.sql})`;
  if (kind === "real" || kind === "decimal") return sql;
  const isCut = `${a.sql} % ${b.sql}${kind === "integer" ? "" : ` AND typeof(${sql}) = 'integer'`}`;
  const note = `${shown(a)} / ${shown(b)} divides integers, and dropped a fraction. Write 1.0 * a / b to keep it, or a // b to drop it.`;
  return findings.watched(sql, isCut, note);
}

/** A division by zero is an error in PostgreSQL and infinite in DuckDB. Here it is NULL, which `avg` passes over. */
function watchedForZero(sql: string, a: Typed, b: Typed, findings: Findings): string {
  if (Number(b.literal)) return sql;
  const note = `${shown(a)} / ${shown(b)} divided by zero, which gave NULL. Where that is meant, divide by nullif(${shown(b)}, 0).`;
  return findings.watchedIfNullOnlyHere(sql, `${b.sql} = 0 AND ${a.sql} IS NOT NULL`, note);
}

function arithmetic(a: Typed, operator: string, b: Typed, findings: Findings): Typed {
  const has = (...kinds: Kind[]): boolean => isOf(a, ...kinds) || isOf(b, ...kinds);
  // In other databases a constant such as 0.5 is a decimal, and makes no double of an integer.
  const hasDouble = [a, b].some((one) => isOf(one, "real", "interval") && one.literal === undefined);
  const kind = hasDouble
    ? "real"
    : has("decimal", "real")
      ? "decimal"
      : isWhole(a) && isWhole(b)
        ? "integer"
        : "number";
  const sql = `(${a.sql} ${operator === "//" ? "/" : operator} ${b.sql})`;
  // SQLite's % drops the fractions of its operands first.
  if (operator === "%" && kind !== "integer")
    return { sql: `iif(typeof(${a.sql} + ${b.sql}) = 'integer', ${sql}, mod(${a.sql}, ${b.sql}))`, kind };
  // Values out of JSON may be dates, which only each row can tell.
  if (operator === "-" && [a, b].every((one) => isOf(one, "text", "unknown"))) {
    const days = difference(a, b).sql;
    return { sql: `iif(${a.sql} GLOB '[12][0-9][0-9][0-9]-[01][0-9]-*', ${days}, ${sql})`, kind };
  }
  if (operator === "/") return { sql: watchedForZero(quotient(a, b, kind, findings), a, b, findings), kind };
  const staysWhole = kind !== "integer" && [a, b].every((one) => isWhole(one) || one.scale === 0);
  return { sql, kind, scale: staysWhole && operator !== "//" ? 0 : undefined };
}

/** A search of an array's JSON for an element, with a watch for a row where the elements say otherwise. */
export function searchedArray(search: string, array: Typed, element: Typed, findings: Findings): Typed {
  const has = `EXISTS (SELECT 1 FROM (SELECT ${array.sql} AS list), json_each(list) WHERE value LIKE ${element.sql})`;
  const note = `${shown(array)} holds arrays, and was searched as JSON text. For a whole element, write ${shown(element)} IN (SELECT value FROM json_each(${shown(array)})).`;
  const differs = `${array.sql} LIKE '%' || ${element.sql} || '%' AND ${search} <> ${has}`;
  return { sql: findings.watched(search, differs, note), kind: "boolean" };
}

export function inArray(value: Typed, array: Typed, findings: Findings): Typed {
  findings.needsAffinity = true;
  // The plus sign lets SQLite convert an element to the type of the value.
  return truth(`${value.sql} IN (SELECT +value FROM (SELECT ${array.sql} AS list), json_each(list))`);
}

function like(
  [value, given, ...escapes]: [Typed, Typed, ...Typed[]],
  operator: string,
  findings: Findings,
): Typed {
  // A time has a T where other databases write a space.
  const pattern =
    value.form?.startsWith("T") && isString(given)
      ? string(given.literal.replace(/^([-\d_%]+) (?=\d)/, "$1T"))
      : given;
  const end = escapes.map(({ sql }) => ` ESCAPE ${sql}`).join("");
  const sql = `${value.sql} LIKE ${pattern.sql}${end}`;
  const literal = pattern.literal ?? "é";
  if (!end && /\\[_%]/.test(literal))
    findings.notes.add(`In ${shown(given)}, \\ stands for itself. Add ESCAPE '\\' to have it escape _ or %.`);
  if (value.kind === "array" && isString(given) && !/^[[_]/.test(literal))
    return searchedArray(`(${sql})`, value, string(literal.replace(/^%"?|"?%$/g, "")), findings);
  if (operator === "ilike") {
    if (/^[ -~]*$/.test(literal)) return truth(sql);
    return truth(`${findings.cased("lower", value)} LIKE ${findings.cased("lower", pattern)}${end}`);
  }
  if (end || !/[a-z]/i.test(literal)) return truth(sql);
  const glob = string(literal.replace(/[*?[%_]/g, (sign) => ({ "%": "*", _: "?" })[sign] ?? `[${sign}]`));
  const note = `LIKE ${shown(given)} also matched in another case. ILIKE does so without this note, and GLOB ${glob.sql} keeps to the case.`;
  return { sql: findings.watchedIfTrue(sql, `${value.sql} NOT GLOB ${glob.sql}`, note), kind: "boolean" };
}

function among(value: Typed, members: Typed[], findings: Findings): Typed {
  const pairs = members.map((member) => compared(value, "=", member, findings));
  const [left = value.sql, ...others] = new Set(pairs.map(([one]) => one));
  if (others.length > 0) return truth(pairs.map((pair) => pair.join(" = ")).join(" OR "));
  return truth(`${left} IN (${pairs.map(([, member]) => member).join(", ")})`);
}

function cases(args: Typed[], subject: Typed | undefined, findings: Findings): Typed {
  const results = args.filter((_, index) => index % 2 === 1 || index === args.length - 1);
  const tests = args.slice(0, -1).filter((_, index) => index % 2 === 0);
  const pairs = tests.map((test) => (subject ? compared(subject, "=", test, findings) : ["", test.sql]));
  // In `CASE x WHEN …`, x stays in front where it can, to be computed once. That matters for random().
  const isShared = pairs.every(([left]) => left === pairs[0]?.[0]);
  const whens = pairs.map(
    (pair, index) => `WHEN ${isShared ? pair[1] : pair.join(" = ")} THEN ${results[index]?.sql}`,
  );
  return anyOf(
    results,
    `CASE ${isShared ? pairs[0]?.[0] : ""} ${whens.join(" ")} ELSE ${args.at(-1)?.sql} END`,
  );
}

/** A test for NULL, or one that neither NULL nor `''` passes. */
function expectsNull(operator: string, [, ...others]: Typed[]): boolean {
  if (/null$/.test(operator) || (/^is\b/.test(operator) && others[0]?.kind === "null")) return true;
  if (["<>", "!="].includes(operator)) return others[0]?.literal === "";
  return ["=", "==", "in"].includes(operator) && others.every(({ literal }) => literal);
}

export function operated(operator: string, given: Typed[], findings: Findings): Typed {
  const args = expectsNull(operator, given) ? given.map(findings.expectingNull) : given;
  const [a, b, c] = args as [Typed, Typed, Typed];
  const comparison = (sign: string, other: Typed): string =>
    compared(a, EQUALITIES.includes(sign) ? "=" : (sign as Sign), other, findings).join(` ${sign} `);
  if (a?.isRandom && (operator === "*" || b?.kind === "real"))
    findings.notes.add(
      "random() is an integer of 64 bits here. For a number from 0 to 1, write (random() / 1.8446744073709552e19 + 0.5).",
    );
  if ([...EQUALITIES, "<", "<=", ">", ">="].includes(operator)) {
    const plain = truth(comparison(operator, b));
    return (!operator.startsWith("is") && comparedDoubles(a, operator, b, findings)) || plain;
  }
  if (["+", "-", "*", "/", "//", "%"].includes(operator))
    return {
      ...(timeArithmetic(a, operator, b, findings) ?? arithmetic(a, operator, b, findings)),
      isQuery: a.isQuery || b.isQuery,
    };
  if (/^!?~/.test(operator))
    return truth(
      `${a.sql} ${operator.startsWith("!") ? "NOT " : ""}REGEXP (${operator.endsWith("*") ? "'(?i)' || " : ""}${b.sql})`,
    );
  switch (operator) {
    case "between": {
      const [[left, low], [again, high]] = [compared(a, ">=", b, findings), compared(a, "<=", c, findings)];
      return truth(
        left === again ? `${left} BETWEEN ${low} AND ${high}` : `${left} >= ${low} AND ${again} <= ${high}`,
      );
    }
    case "in":
      return among(a, args.slice(1), findings);
    case "in array":
      return inArray(a, b, findings);
    case "like":
    case "ilike":
      return like([a, b, ...args.slice(2)], operator, findings);
    case "case":
      return cases(args, undefined, findings);
    case "case of":
      return cases(args.slice(1), a, findings);
    case "not":
    case "exists":
      return truth(`${operator} ${a.sql}`);
    case "isnull":
    case "notnull":
    case "not null":
      return truth(`${a.sql} ${operator}`);
    case "and":
    case "or":
    case "glob":
    case "regexp":
      return truth(`${a.sql} ${operator} ${b.sql}`);
    case "unary -":
      if (a.kind === "interval") return scaled(a, "*", { sql: "(-1)", kind: "integer" });
      return {
        sql: `(-${a.sql})`,
        kind: isNumber(a) ? a.kind : "number",
        literal: isNumber(a) && /^[\d.]/.test(a.literal ?? "") ? `-${a.literal}` : undefined,
      };
    case "unary +":
    case "unary ~":
      return anyOf([a], `(${operator.at(-1)}${a.sql})`);
    case "collate":
      return { ...a, sql: `(${a.sql} COLLATE ${b.literal})`, column: undefined };
    case "row":
      return { sql: `(${listOf(args)})`, kind: "unknown" };
    case "^":
    case "**":
      return { sql: `pow(${listOf(args)})`, kind: "real" };
    case "||":
      return {
        sql: `(${args.map((one) => asJoined(one).sql).join(" || ")})`,
        kind: "text",
      };
    default:
      return {
        sql: `(${a.sql} ${operator} ${b.sql})`,
        kind: operator.startsWith("->") ? "unknown" : "integer",
      };
  }
}
