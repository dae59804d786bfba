import type { SpoolDescription } from "@spindl/contracts/client";
import { createContext, useContext } from "react";
import { navigate } from "../address.js";
import { paramsOf, type View, viewOf } from "./view.js";

export interface OpenSpool {
  spool: SpoolDescription;
  view: View;
  /** The table's columns, chosen or not. */
  columns: string[];
}

export const SpoolContext = createContext<OpenSpool | undefined>(undefined);

export function useSpool(): OpenSpool {
  const open = useContext(SpoolContext);
  if (!open) throw new Error("useSpool needs a SpoolPage above it.");
  return open;
}

/** Whatever changes which rows are shown, or their order, leads back to the first page. */
export function changeView(changes: Partial<View>, options?: { replace: boolean }): void {
  const reorders = ["filters", "match", "search", "sort", "size"].some((name) => name in changes);
  const view = viewOf(new URLSearchParams(location.search));
  navigate(paramsOf({ ...view, ...(reorders && { offset: 0 }), ...changes }), options);
}
