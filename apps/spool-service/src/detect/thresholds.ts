// The shares that all formats go by, beside a plain majority.
export const RARE = 0.1; // An exception: corpus/tables/csv-steps-as-names.
export const FEW = 0.25; // So many may be faulty: corpus/tables/jsonl-broken-lines.
export const SOME = 1 / 3; // Enough to go by: corpus/tables/json-map-of-five.
export const MOST = 0.6; // What is usual: corpus/tables/csv-blank-row-and-word.
export const NEARLY_ALL = 0.8; // All but a title or a footer: corpus/tables/aligned-with-wide-value.
/** Fewer things of one kind than this are no table: corpus/tables/json-map-of-five. */
export const MIN_RECORDS = 5;
/** This many of one kind are how the table is written, and no accident: corpus/tables/csv-short-rows. */
export const HABIT = 3;
/** Above a header that follows other rows: corpus/tables/csv-short-table-above-another. */
export const MAX_CAPTION_ROWS = 2;
