import { messageOf } from "@spindl/contracts";

/** What becomes of one entry, or of one setting. */
export interface Outcome {
  server: string;
  action: "wrap" | "add" | "repair" | "upgrade" | "unwrap" | "remove" | "keep" | "warn";
  reason?: string;
  /** The file that changes, where that is not the client's file of servers. */
  file?: string;
}

/** A change, which is shown first and made afterwards. */
export interface Plan {
  outcomes: Outcome[];
  /** Absent where nothing changes. */
  apply?(): void;
}

/** One plan that carries out these, in order. */
export function joinPlans(...plans: Plan[]): Plan {
  const outcomes = plans.flatMap((plan) => plan.outcomes);
  const apply = (): void => {
    for (const plan of plans) plan.apply?.();
  };
  return plans.some((plan) => plan.apply) ? { outcomes, apply } : { outcomes };
}

export function withPathInErrors<Value>(path: string, work: () => Value): Value {
  try {
    return work();
  } catch (error) {
    throw new Error(`${path}: ${messageOf(error).split("\n").at(-1)}.`);
  }
}
