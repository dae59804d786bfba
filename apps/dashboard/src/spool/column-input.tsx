import { type ComponentProps, type ReactNode, useId } from "react";
import { typeName } from "../readings.js";
import { referenceTo } from "./columns.js";
import { useSpool } from "./spool-context.js";
import { useColumnSearch } from "./use-column-search.js";

/** Suggests columns, and takes any other reference too, such as `year(time)` or `labels[].name`. */
export function ColumnInput({
  label,
  ...props
}: ComponentProps<"input"> & { label: string; value: string }): ReactNode {
  const list = useId();
  const { profiles } = useColumnSearch(useSpool().spool, props.value);
  return (
    <label className="field">
      {label}
      <input {...props} list={list} autoComplete="off" spellCheck={false} />
      <datalist id={list}>
        {profiles.map((profile) => (
          <option key={profile.name} value={referenceTo(profile)} label={typeName(profile)} />
        ))}
        {profiles
          .filter(({ period }) => period)
          .flatMap(({ name }) => ["year", "month", "date"].map((part) => `${part}(${name})`))
          .map((reference) => (
            <option key={reference} value={reference} />
          ))}
      </datalist>
    </label>
  );
}
