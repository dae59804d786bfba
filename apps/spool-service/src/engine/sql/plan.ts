import type { Database } from "better-sqlite3";

interface PlanStep {
  id: number;
  parent: number;
  detail: string;
}

export const planOf = (db: Database, sql: string): PlanStep[] =>
  db.prepare<[], PlanStep>(`EXPLAIN QUERY PLAN ${sql}`).all();

const isLoop = ({ detail }: PlanStep): boolean => /^(SCAN|SEARCH) /.test(detail);

/** Where the plan reads a whole table once for each row of something else, if it does. */
export function repeatedScans(plan: PlanStep[], table: string): "in a subquery" | "in a join" | undefined {
  const scans = plan.filter(
    (step) => isLoop(step) && step.detail.split(" ")[1] === table && !step.detail.includes(" USING "),
  );
  const isInSubquery = (step: PlanStep | undefined): boolean =>
    step !== undefined &&
    (step.detail.startsWith("CORRELATED") || isInSubquery(plan.find(({ id }) => id === step.parent)));
  const isInner = (step: PlanStep): boolean =>
    plan.some(
      (other) => other.parent === step.parent && other !== step && isLoop(other) && other.id < step.id,
    );
  if (scans.some(isInSubquery)) return "in a subquery";
  return scans.some(isInner) ? "in a join" : undefined;
}
