import type { ExportRequest } from "@spindl/contracts/client";
import { useMutation } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { counted } from "../format.js";
import { Popover } from "../parts/popover.js";
import { Failure } from "../parts/states.js";
import { SERVICE_URL, useSession } from "../session/session.js";
import { viewRequestOf } from "./requests.js";
import { useSpool } from "./spool-context.js";

const FORMATS = [
  ["csv", "CSV"],
  ["jsonl", "JSON Lines"],
  ["json", "JSON"],
] as const;

function Formats({ onDone }: { onDone(): void }): ReactNode {
  const { client } = useSession();
  const { view } = useSpool();
  const download = useMutation({
    mutationFn: (format: ExportRequest["format"]) => client.link({ ...viewRequestOf(view), format }),
    // With a signed link the browser streams the file to disk, and the page never holds it.
    onSuccess({ path }) {
      Object.assign(document.createElement("a"), { href: SERVICE_URL + path, download: "" }).click();
      onDone();
    },
  });
  const narrowed = view.filters.length > 0 || view.search !== "";
  return (
    <>
      <p className="muted">
        Every {narrowed && "matching "}record, with{" "}
        {view.columns ? `the ${counted(view.columns.length, "chosen column")}` : "all columns"}.
      </p>
      <div className="row">
        {FORMATS.map(([format, name]) => (
          <button key={format} type="button" onClick={() => download.mutate(format)}>
            {name}
          </button>
        ))}
      </div>
      <Failure of={download} />
    </>
  );
}

export function ExportMenu(): ReactNode {
  return <Popover label="Export">{(close) => <Formats onDone={close} />}</Popover>;
}
