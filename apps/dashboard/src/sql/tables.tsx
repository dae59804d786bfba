// What a statement can name. A click writes the name into it.

import { spoolIdsIn } from "@spindl/contracts";
import type { SpoolDescription } from "@spindl/contracts/client";
import { type ReactNode, useState } from "react";
import { counted } from "../format.js";
import { arrowKeys } from "../parts/arrow-keys.js";
import { Button, FindBox } from "../parts/controls.js";
import { Link } from "../parts/link.js";
import { MarkBadges } from "../parts/marks.js";
import { SpoolName } from "../parts/spool-name.js";
import { Answer } from "../parts/states.js";
import { describeReading, typeName } from "../readings.js";
import { sqlNameOf } from "../spool/first-statement.js";
import { useAnswer } from "../spool/requests.js";
import { useColumnSearch } from "../spool/use-column-search.js";
import { useDescription } from "../spool/use-description.js";

const LISTED_SPOOLS = 8;
/** With more columns than this, a table gets a box to find them in. */
const FEW_COLUMNS = 20;

interface Inserting {
  onInsert(text: string): void;
}

function Columns({ spool, onInsert }: { spool: SpoolDescription } & Inserting): ReactNode {
  const [text, setText] = useState("");
  const { profiles, more } = useColumnSearch(spool, text);
  return (
    <>
      <h3 className="clip">
        <Link to={{ spool: spool.spool_id }}>
          <SpoolName spool={spool} />
        </Link>
      </h3>
      <p className="row hint">
        <code>{spool.spool_id}</code> {counted(spool.total_records, "row")} <MarkBadges of={spool} />
      </p>
      {spool.total_columns > FEW_COLUMNS && (
        <FindBox
          aria-label={`Find a column of ${spool.spool_id}`}
          placeholder="Find a column"
          value={text}
          onText={setText}
        />
      )}
      <ol className="entries" aria-label={`Columns of ${spool.spool_id}`}>
        {profiles.map((profile, index) => (
          <li key={profile.name}>
            <Button
              title={describeReading(profile) ?? profile.example}
              onClick={() => onInsert(sqlNameOf(profile))}
              {...arrowKeys(index)}
            >
              <code className="clip">{sqlNameOf(profile)}</code>{" "}
              <small className="muted">{typeName(profile)}</small>
            </Button>
          </li>
        ))}
      </ol>
      {more > 0 && <p className="hint">Type to find {counted(more, "more column")}.</p>}
    </>
  );
}

function NamedSpool({ id, onInsert }: { id: string } & Inserting): ReactNode {
  return (
    <section className="table-entry">
      <Answer of={useDescription(id)}>{(spool) => <Columns spool={spool} onInsert={onInsert} />}</Answer>
    </section>
  );
}

function SpoolFinder({ onChoose }: { onChoose(id: string): void }): ReactNode {
  const [search, setSearch] = useState("");
  const list = useAnswer("list", { search: search || undefined, limit: LISTED_SPOOLS });
  return (
    <section className="table-entry">
      <FindBox
        aria-label="Find a spool to add"
        placeholder="Find a spool to add"
        maxLength={500}
        value={search}
        onText={setSearch}
      />
      <Answer of={list}>
        {({ spools, total_spools: total }) => (
          <>
            <ol className="entries" aria-label="Spools to add">
              {spools.map((spool, index) => (
                <li key={spool.spool_id}>
                  <Button onClick={() => onChoose(spool.spool_id)} {...arrowKeys(index)}>
                    <span className="two-lines">
                      <span className="clip">
                        <SpoolName spool={spool} />
                      </span>{" "}
                      <small className="clip muted">
                        {[counted(spool.total_records, "row"), spool.label].filter(Boolean).join(" · ")}
                      </small>
                    </span>
                    <MarkBadges of={spool} />
                  </Button>
                </li>
              ))}
            </ol>
            {total === 0 && <p className="hint">No spools found.</p>}
            {total > spools.length && (
              <p className="hint">Type to find {counted(total - spools.length, "more spool")}.</p>
            )}
          </>
        )}
      </Answer>
    </section>
  );
}

export function Tables({ sql, onInsert }: { sql: string } & Inserting): ReactNode {
  return (
    <>
      {spoolIdsIn(sql).map((id) => (
        <NamedSpool key={id} id={id} onInsert={onInsert} />
      ))}
      <SpoolFinder onChoose={(id) => onInsert(sql.trim() === "" ? `SELECT *\nFROM ${id}` : id)} />
    </>
  );
}
