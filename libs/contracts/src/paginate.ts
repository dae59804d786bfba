import type { Pagination } from "./replies.js";

/** Where the next slice begins, or null at the end. */
export function nextOffset(offset: number, shown: number, total: number): number | null {
  return offset + shown < total ? offset + shown : null;
}

export function paginate(offset: number, shown: number, pageSize: number, total: number): Pagination {
  const next = nextOffset(offset, shown, total);
  return {
    page: Math.floor(offset / pageSize) + 1,
    page_size: pageSize,
    total_records: total,
    total_pages: Math.ceil(total / pageSize),
    has_next: next !== null,
    has_previous: offset > 0,
    next_offset: next,
  };
}
