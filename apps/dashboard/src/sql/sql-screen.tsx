import { type ReactNode, useReducer, useRef, useState } from "react";
import { navigate, useParams, wholeNumber } from "../address.js";
import { Button } from "../parts/controls.js";
import { Notes } from "../parts/marks.js";
import { SidePanel } from "../parts/side-panel.js";
import { Empty } from "../parts/states.js";
import { SqlResult } from "./sql-result.js";
import { Tables } from "./tables.js";
import { useStatement } from "./use-statement.js";

const CUT_NOTE = "The activity keeps only the beginning of a long statement, so this one was not run.";

/** The statement in the address runs as the screen opens: it can only read, and the service bounds its work. */
export function SqlScreen(): ReactNode {
  const params = useParams();
  const sql = params.get("sql") ?? "";
  const offset = wholeNumber(params.get("offset")) ?? 0;
  const isCut = params.has("cut");
  const editor = useRef<HTMLTextAreaElement>(null);
  // An edit belongs to the statement that it began from, and gives way when the address has another.
  const [edit, setEdit] = useState({ of: sql, text: sql });
  if (edit.of !== sql) setEdit({ of: sql, text: sql });
  const draft = edit.text;
  const [turn, runAgain] = useReducer((turns: number) => turns + 1, 0);
  const isAsked = sql.trim() !== "" && !isCut;
  const statement = useStatement({ sql, offset, turn }, isAsked);

  const run = (): void => {
    if (draft === sql && offset === 0 && !isCut) runAgain();
    else navigate({ sql: draft });
  };
  const insert = (text: string): void => {
    editor.current?.focus();
    // Unlike setting the value, this can be undone.
    document.execCommand("insertText", false, text);
  };

  return (
    <div className="explorer sql">
      <title>SQL · spindl</title>
      <h1 className="visually-hidden">SQL</h1>
      <SidePanel title="Tables">
        <Tables sql={draft} onInsert={insert} />
      </SidePanel>
      <section className="card flush results" aria-label="Statement and result">
        <form
          className="editor stack"
          onSubmit={(event) => {
            event.preventDefault();
            run();
          }}
          onKeyDown={(event) => {
            if (event.key === "Escape") statement.stop();
            if (event.key !== "Enter" || !(event.ctrlKey || event.metaKey)) return;
            event.preventDefault();
            event.currentTarget.requestSubmit();
          }}
        >
          <textarea
            ref={editor}
            aria-label="Statement"
            aria-keyshortcuts="Control+Enter Meta+Enter"
            placeholder="SELECT … FROM a spool's id"
            // biome-ignore lint/a11y/noAutofocus: with no statement, the screen has nothing else to do
            autoFocus={sql === ""}
            required
            rows={4}
            spellCheck={false}
            autoCapitalize="off"
            autoCorrect="off"
            value={draft}
            onChange={(event) => setEdit({ of: sql, text: event.target.value })}
          />
          <div className="row">
            <button type="submit" className="primary">
              Run
            </button>
            {statement.isRunning && (
              <Button
                className="loading"
                aria-keyshortcuts="Escape"
                onClick={() => {
                  statement.stop();
                  editor.current?.focus();
                }}
              >
                Stop
              </Button>
            )}
            <span className="hint">
              {isAsked && draft !== sql ? "Edited since it ran. " : ""}
              <span className="wide-only">Ctrl+Enter runs it.</span>
            </span>
          </div>
        </form>
        {isCut && <Notes notes={[CUT_NOTE]} />}
        {isAsked ? (
          <SqlResult
            sql={sql}
            statement={statement}
            onOffset={(to) => navigate({ sql, offset: to || undefined })}
          />
        ) : (
          <Empty title="One read-only SQLite SELECT">
            <p className="muted">Each spool is a table, named by its id. Choose one under “Tables”.</p>
          </Empty>
        )}
      </section>
    </div>
  );
}
