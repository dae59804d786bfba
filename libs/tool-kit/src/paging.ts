// How a wrapped tool pages. The folder pages/ works this out and acts on it.
import type { PartReader } from "@spindl/contracts";
import type { Style } from "@spindl/contracts/paging-names";

/** What a config file says where the conventions do not tell. */
export interface PagesConfig {
  argument?: string;
  next?: string;
  records?: string;
  maxPages?: number;
}

export interface PageArgument {
  path: string[];
  style: Style;
  takes: "number" | "string" | "either";
  /** The number or offset of the first page, where the schema tells. */
  first?: number;
}

export interface PageSize {
  path: string[];
  largest?: number;
  /** The size of a page where none is asked for. */
  usual?: number;
}

/** How a tool pages. */
export interface Paging extends Pick<PagesConfig, "next" | "records"> {
  /** Best first. The first reply decides among them. */
  arguments: PageArgument[];
  size?: PageSize;
}

/** How a tool pages, and what reads its pages. */
export interface ReadablePaging extends Paging {
  /** Gives a reader for the pages of one call. It is the service's, and is loaded when first needed. */
  newReader(): Promise<PartReader>;
}

/** The argument that asks a paged tool for every page, and how far that may go. */
export interface AllPagesPolicy {
  flag: string;
  maxPages: number;
  seconds: number;
}
