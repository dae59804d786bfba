import type { ListRequest, Usage } from "@spindl/contracts/client";
import type { ReactNode } from "react";
import { counted, formatBytes, sourceName } from "../format.js";
import { BarList } from "../parts/bar-list.js";

interface Props {
  sources: Usage["by_tool"];
  chosen: ListRequest;
  onChoose(server?: string, tool?: string): void;
}

export function Sources({ sources, chosen, onChoose }: Props): ReactNode {
  if (sources.length === 0) return null;
  const bars = sources
    .toSorted((a, b) => b.bytes - a.bytes)
    .map((source) => {
      const { source_server: server, source_tool: tool } = source;
      const isChosen = server === chosen.source_server && tool === chosen.source_tool;
      return {
        key: JSON.stringify([server, tool]),
        label: sourceName(source),
        value: source.bytes,
        figure: `${counted(source.spools, "spool")} · ${formatBytes(source.bytes)}`,
        chosen: isChosen,
        onClick: () => (isChosen ? onChoose() : onChoose(server, tool)),
      };
    });
  return (
    <section className="card sources">
      <header className="row">
        <h2>By server and tool</h2>
      </header>
      <BarList name="Sources" bars={bars} />
    </section>
  );
}
