const MARKERS = new Set([
  ...["", "–", "—", ".", "..", "...", "?", "\\n", "$-", "0000-00-00", "0000-00-00 00:00:00"],
  ...["na", "n/a", "n.a.", "n/d", "nan", "nat", "<na>", "none", "<none>", "nil", "null", "(null)", "<null>"],
  ...["<nil>", "undefined", "missing", "unknown", "<unknown>", "not available", "(blank)"],
  ...["#n/a", "#value!", "#div/0!", "#ref!", "#num!", "#null!", "#name?"],
]);
const MAX_CHARS = 24;
const DASHES = /^\s*-+\s*$/;

/** Whether a text stands for a missing value among numbers, dates or booleans. Among texts, NA is Namibia. */
export const isMissingMarker = (text: string): boolean =>
  (text.length <= MAX_CHARS && MARKERS.has(text.trim().toLowerCase())) || DASHES.test(text);
