import type { ColumnProfile } from "@spindl/contracts/client";
import { type ReactNode, useState } from "react";
import { counted } from "../format.js";
import { FindBox } from "../parts/controls.js";
import { SidePanel } from "../parts/side-panel.js";
import { describeReading, isNumeric, typeName } from "../readings.js";
import { defaultFacets, suitsHistogram } from "./columns.js";
import { HistogramFacet, TimeFacet } from "./histogram-facet.js";
import { canNarrow, useSpool } from "./spool-context.js";
import { unitFor } from "./time-bins.js";
import { useColumnSearch } from "./use-column-search.js";
import { ValuesFacet } from "./values-facet.js";

function Counts({ profile }: { profile: ColumnProfile }): ReactNode {
  const { view } = useSpool();
  if (!suitsHistogram(profile)) return <ValuesFacet profile={profile} />;
  if (isNumeric(profile)) return <HistogramFacet profile={profile} />;
  const unit = unitFor(profile, canNarrow(view) ? view.filters : []);
  return unit ? <TimeFacet profile={profile} unit={unit} /> : <ValuesFacet profile={profile} />;
}

/** Asks the service only while it is open. */
function Facet({ profile, openAtFirst }: { profile: ColumnProfile; openAtFirst: boolean }): ReactNode {
  const [open, setOpen] = useState(openAtFirst);
  return (
    <details className="facet" open={open} onToggle={(event) => setOpen(event.currentTarget.open)}>
      <summary title={profile.name}>
        <span className="clip">{profile.name || '""'}</span>{" "}
        <small className="muted">{typeName(profile)}</small>
      </summary>
      {open && <Counts profile={profile} />}
      {open && profile.reading && <p className="hint">{describeReading(profile)}</p>}
    </details>
  );
}

function FacetList(): ReactNode {
  const { spool, view } = useSpool();
  const [text, setText] = useState("");
  const { profiles, more } = useColumnSearch(spool, text);
  const leading = text ? [] : defaultFacets(spool);
  const others = profiles.filter(({ name }) => !leading.some((profile) => profile.name === name));
  return (
    <div className="facet-list">
      <FindBox aria-label="Find a facet" placeholder="Find a column" value={text} onText={setText} />
      {!canNarrow(view) && <p className="hint">To filter by a click here, choose “match all”.</p>}
      {[...leading, ...others].map((profile) => (
        <Facet key={profile.name} profile={profile} openAtFirst={leading.includes(profile)} />
      ))}
      {profiles.length === 0 && <p className="muted">No column has that in its name.</p>}
      {more > 0 && <p className="muted">Type to find {counted(more, "more column")}.</p>}
    </div>
  );
}

export function Facets(): ReactNode {
  return (
    <SidePanel title="Facets">
      <FacetList />
    </SidePanel>
  );
}
