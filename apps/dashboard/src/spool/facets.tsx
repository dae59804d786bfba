import type { ColumnProfile } from "@spindl/contracts/client";
import { type ReactNode, useState } from "react";
import { counted } from "../format.js";
import { defaultFacets, suitsHistogram } from "./columns.js";
import { HistogramFacet } from "./histogram-facet.js";
import { useSpool } from "./spool-context.js";
import { useColumnSearch } from "./use-column-search.js";
import { ValuesFacet } from "./values-facet.js";

/** Asks the service only while it is open. */
function Facet({ profile, openAtFirst }: { profile: ColumnProfile; openAtFirst: boolean }): ReactNode {
  const [open, setOpen] = useState(openAtFirst);
  const Body = suitsHistogram(profile) ? HistogramFacet : ValuesFacet;
  return (
    <details className="facet" open={open} onToggle={(event) => setOpen(event.currentTarget.open)}>
      <summary title={profile.name}>
        <span className="clip">{profile.name || '""'}</span>{" "}
        <small className="muted">{profile.types[0] ?? "null"}</small>
      </summary>
      {open && <Body profile={profile} />}
    </details>
  );
}

function FacetList(): ReactNode {
  const { spool } = useSpool();
  const [text, setText] = useState("");
  const { profiles, more } = useColumnSearch(text);
  const leading = text ? [] : defaultFacets(spool);
  const others = profiles.filter(({ name }) => !leading.some((profile) => profile.name === name));
  return (
    <div className="facet-list">
      <input
        type="search"
        aria-label="Find a facet"
        placeholder="Find a column"
        value={text}
        onChange={(event) => setText(event.target.value)}
      />
      {[...leading, ...others].map((profile) => (
        <Facet key={profile.name} profile={profile} openAtFirst={leading.includes(profile)} />
      ))}
      {profiles.length === 0 && <p className="muted">No column has that in its name.</p>}
      {more > 0 && <p className="muted">Type to find {counted(more, "more column")}.</p>}
    </div>
  );
}

export function Facets(): ReactNode {
  // On a narrow screen the facets lie above the table, and would push it out of sight.
  const [open, setOpen] = useState(() => matchMedia("(min-width: 860px)").matches);
  return (
    <details className="card facets" open={open} onToggle={(event) => setOpen(event.currentTarget.open)}>
      <summary>
        <h2>Facets</h2>
      </summary>
      {open && <FacetList />}
    </details>
  );
}
