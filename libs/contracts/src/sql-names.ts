/** The words that SQLite does not take as a bare column name. */
const RESERVED = new Set(
  `add all alter and as autoincrement between case cast check collate commit constraint create current_date
  current_time current_timestamp default deferrable delete distinct drop else escape except exists foreign from
  group having in index insert intersect into is isnull join limit not nothing notnull null on or order primary
  raise references returning select set table then to transaction union unique update using values when where with`.split(
    /\s+/,
  ),
);

export const quotedName = (name: string): string => `"${name.replaceAll('"', '""')}"`;

/** A column's name as a statement must spell it. */
export function spelledInSql(name: string): string {
  const isBare = /^[\p{L}_][\p{L}\p{N}_]*$/u.test(name) && !RESERVED.has(name.toLowerCase());
  return isBare ? name : quotedName(name);
}
