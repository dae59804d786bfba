import type { ReadAnswer } from "@spindl/contracts/client";
import { keepPreviousData, useQuery } from "@tanstack/react-query";
import { type ReactNode, useMemo } from "react";
import { Select } from "../parts/controls.js";
import { Pager } from "../parts/pager.js";
import { Answer, Empty } from "../parts/states.js";
import { useSession } from "../session/session.js";
import { AnswerNotes } from "./answer-notes.js";
import { ResetButton } from "./no-match.js";
import { keyOf, PAGE_LINES, readRequestOf } from "./requests.js";
import { changeView, useSpool } from "./spool-context.js";
import { TextLines } from "./text-lines.js";
import { CONTEXTS } from "./view.js";

const PAGE_MATCHES = 50;

const turnPage = (offset: number): void => changeView({ offset, line: undefined });

function Range({ answer: { passages = [], total_lines = 0 } }: { answer: ReadAnswer }): ReactNode {
  const lines = passages[0]?.lines ?? [];
  if (!lines[0]) return <ResetButton />;
  return (
    <>
      <TextLines passages={passages} search="" />
      <Pager
        noun="Lines"
        offset={lines[0].line - 1}
        shown={lines.length}
        size={PAGE_LINES}
        total={total_lines}
        onOffset={turnPage}
      />
    </>
  );
}

function Matches({ answer, search }: { answer: ReadAnswer; search: string }): ReactNode {
  const { context } = useSpool().view;
  const { offset, total_matches: total = 0 } = answer;
  const passages = useMemo(() => answer.passages?.slice(0, PAGE_MATCHES) ?? [], [answer]);
  if (passages.length === 0) {
    return (
      <Empty title="No lines match">
        <ResetButton />
      </Empty>
    );
  }
  if (total === 0) return <TextLines passages={passages} search="" />;
  return (
    <>
      <TextLines passages={passages} search={search} />
      <Pager
        noun="Matches"
        offset={offset}
        shown={passages.length}
        size={PAGE_MATCHES}
        total={total}
        onOffset={turnPage}
      >
        <Select
          aria-label="Lines around a match"
          className="quiet"
          choices={CONTEXTS}
          label={(lines) => `± ${lines} lines`}
          value={context}
          onChoose={(lines) => changeView({ context: lines })}
        />
      </Pager>
    </>
  );
}

export function TextView(): ReactNode {
  const { client } = useSession();
  const { view } = useSpool();
  const request = readRequestOf(view);
  const { search, line } = view;
  const page = useQuery({
    queryKey: keyOf("read", [request, line]),
    async queryFn({ signal }) {
      const answer = await client.read(request, { signal });
      // Very long lines can end a page before the line that was asked for.
      const last = answer.passages?.[0]?.lines.at(-1)?.line ?? 0;
      const fallsShort = !search && line !== undefined && last < line;
      return { search, answer: fallsShort ? await client.read({ ...request, line }, { signal }) : answer };
    },
    placeholderData: keepPreviousData,
  });

  return (
    <Answer of={page} remedy={<ResetButton />}>
      {(data) => (
        <>
          <AnswerNotes notes={data.answer.notes} />
          {data.search ? <Matches {...data} /> : <Range answer={data.answer} />}
        </>
      )}
    </Answer>
  );
}
