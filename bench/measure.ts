import { readFileSync } from "node:fs";

export const MB = 1e6;

export const quantile = (values: number[], share: number) =>
  values.toSorted((a, b) => a - b)[Math.min(values.length - 1, Math.floor(values.length * share))];

export const median = (values: number[]) => quantile(values, 0.5);

export async function time(work: () => unknown) {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

/** The median time of each, run in turns so that they meet the same noise. The first `warmUp` turns do not count. */
export async function race(turns: number, contenders: ((turn: number) => unknown)[], warmUp = 1) {
  const times = contenders.map((): number[] => []);
  for (let turn = 0; turn < warmUp + turns; turn++) {
    for (const [index, work] of contenders.entries()) times[index].push(await time(() => work(turn)));
  }
  return times.map((list) => median(list.slice(warmUp)));
}

/** The memory of a service together with its query processes. */
export function memoryWithChildren(pid: number) {
  const children = readFileSync(`/proc/${pid}/task/${pid}/children`, "utf8").split(" ").filter(Boolean);
  const all = [pid, ...children.map(Number)].map(memory);
  return {
    now: all.reduce((sum, { now }) => sum + now, 0),
    peak: all.reduce((sum, { peak }) => sum + peak, 0),
  };
}

/** A process's resident memory now and at its peak, in MB. Needs Linux. */
export function memory(pid: number) {
  const status = readFileSync(`/proc/${pid}/status`, "utf8");
  const field = (name: string) => (Number(new RegExp(`${name}:\\s+(\\d+)`).exec(status)?.[1]) * 1024) / MB;
  return { now: field("VmRSS"), peak: field("VmHWM") };
}

/** Runs `work` on something that has to be stopped afterwards. */
export async function using<Running extends { stop(): unknown }, Value>(
  starting: Running | Promise<Running>,
  work: (running: Running) => Promise<Value>,
) {
  const running = await starting;
  try {
    return await work(running);
  } finally {
    await running.stop();
  }
}
