import type { ExportRequest, SqlExportRequest } from "@spindl/contracts/client";
import { useMutation } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { Button } from "../parts/controls.js";
import { Notes } from "../parts/marks.js";
import { Popover } from "../parts/popover.js";
import { Failure } from "../parts/states.js";
import { SERVICE_URL, useSession } from "../session/session.js";

const FORMATS = [
  ["csv", "CSV"],
  ["jsonl", "JSON Lines"],
  ["json", "JSON"],
  ["xlsx", "Excel"],
] as const;

interface Props {
  request: ExportRequest | SqlExportRequest;
  /** What the file will hold, as a sentence. */
  contents: string;
  partial?: string;
}

function Formats({ request, contents, partial, onDone }: Props & { onDone(): void }): ReactNode {
  const { client } = useSession();
  const download = useMutation({
    mutationFn: (format: SqlExportRequest["format"]) => client.link({ ...request, format }),
    // With a signed link the browser streams the file to disk, and the tab never holds it.
    onSuccess({ path }) {
      Object.assign(document.createElement("a"), { href: SERVICE_URL + path, download: "" }).click();
      onDone();
    },
  });
  return (
    <>
      <p className="muted">{contents}</p>
      <Notes partial={partial} />
      <div className="row" aria-busy={download.isPending}>
        {FORMATS.map(([format, name]) => (
          <Button key={format} onClick={() => download.isPending || download.mutate(format)}>
            {name}
          </Button>
        ))}
      </div>
      <Failure of={download} />
    </>
  );
}

export function ExportMenu(props: Props): ReactNode {
  return <Popover label="Export">{(close) => <Formats {...props} onDone={close} />}</Popover>;
}
