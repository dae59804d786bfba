import { type ComponentProps, type ReactNode, useId } from "react";
import { referenceTo } from "./columns.js";
import { useColumnSearch } from "./use-column-search.js";

/** Suggests columns, and takes any other reference too, such as `year(time)` or `labels[].name`. */
export function ColumnInput({
  label,
  ...props
}: ComponentProps<"input"> & { label: string; value: string }): ReactNode {
  const list = useId();
  const { profiles } = useColumnSearch(props.value);
  return (
    <label className="field">
      {label}
      <input {...props} list={list} autoComplete="off" spellCheck={false} />
      <datalist id={list}>
        {profiles.map((profile) => (
          <option key={profile.name} value={referenceTo(profile)} />
        ))}
      </datalist>
    </label>
  );
}
