import { type ReactNode, useState } from "react";
import { counted } from "../format.js";
import { Button, FindBox } from "../parts/controls.js";
import { describeReading, typeName } from "../readings.js";
import { profileOf } from "./columns.js";
import { changeView, useSpool } from "./spool-context.js";
import { useColumnSearch } from "./use-column-search.js";

export function ColumnPicker(): ReactNode {
  const { spool, view, columns } = useSpool();
  const [text, setText] = useState("");
  // The columns that were shown when it opened stay on top, so that the list does not move under the pointer.
  const [first] = useState(columns);
  const { profiles, more } = useColumnSearch(spool, text);
  const names = new Set([...(text ? [] : first), ...profiles.map(({ name }) => name)]);
  const choose = (chosen?: string[]): void => changeView({ columns: chosen }, { replace: true });

  return (
    <>
      <FindBox aria-label="Find a column to show" placeholder="Find a column" value={text} onText={setText} />
      <ul className="choices">
        {[...names].map((name) => {
          const shown = columns.includes(name);
          const profile = profiles.find((each) => each.name === name) ?? profileOf(spool, name);
          return (
            <li key={name} className="row">
              <label className="check" title={name}>
                <input
                  type="checkbox"
                  checked={shown}
                  disabled={shown && columns.length === 1}
                  onChange={() =>
                    choose(shown ? columns.filter((each) => each !== name) : [...columns, name])
                  }
                />
                <span className="clip">{name || '""'}</span>
              </label>
              {profile && (
                <small className="muted" title={describeReading(profile)}>
                  {typeName(profile)}
                </small>
              )}
              <Button className="quiet" aria-label={`Only ${name}`} onClick={() => choose([name])}>
                only
              </Button>
            </li>
          );
        })}
      </ul>
      {names.size === 0 && <p className="muted">No column has that in its name.</p>}
      {more > 0 && <p className="muted">Type to find {counted(more, "more column")}.</p>}
      {view.columns && <Button onClick={() => choose()}>Reset columns</Button>}
    </>
  );
}
