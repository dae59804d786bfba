import { SpoolError } from "@spindl/contracts/client";
import type { UseQueryResult } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { Button } from "./controls.js";

export function Loading(): ReactNode {
  return (
    <p role="status" className="state loading muted">
      Loading…
    </p>
  );
}

export function Empty({ title, children }: { title: string; children?: ReactNode }): ReactNode {
  return (
    <div className="state stack">
      <strong>{title}</strong>
      {children}
    </div>
  );
}

interface FailureProps {
  of: { error: Error | null; refetch?(): unknown };
  children?: ReactNode;
}

export function Failure({ of: { error, refetch }, children }: FailureProps): ReactNode {
  if (!error) return null;
  const coded = error instanceof SpoolError ? error : undefined;
  return (
    <div role="alert" className="state stack">
      <strong className="danger">{error.message}</strong>
      {coded?.details.suggestion && <p className="muted">{coded.details.suggestion}</p>}
      {refetch && coded?.retryable && <Button onClick={() => refetch()}>Try again</Button>}
      {children}
    </div>
  );
}

interface AnswerProps<Data> {
  of: UseQueryResult<Data>;
  /** A way out, shown with an error. */
  remedy?: ReactNode;
  children(data: Data): ReactNode;
}

/** A query's data or else its state. The last answer stays, dimmed, while the next is on its way. */
export function Answer<Data>({ of, remedy, children }: AnswerProps<Data>): ReactNode {
  if (of.error) return <Failure of={of}>{remedy}</Failure>;
  if (of.data === undefined) return <Loading />;
  return (
    <div className="answer" aria-busy={of.isPlaceholderData}>
      {children(of.data)}
    </div>
  );
}
