/** A queue in which callers take turns, and each has only so many turns at a time. */
export class Turns<Item> {
  /** In the order in which the callers are served. */
  private readonly waiting = new Map<string, Set<Item>>();
  private readonly running = new Map<string, number>();

  constructor(private readonly perCaller: number) {}

  /** How many items could begin now. */
  get ready(): number {
    let count = 0;
    for (const [caller, items] of this.waiting) count += Math.min(items.size, this.roomFor(caller));
    return count;
  }

  add(caller: string, item: Item): void {
    this.waiting.set(caller, (this.waiting.get(caller) ?? new Set<Item>()).add(item));
  }

  /** Whether the item was still waiting. */
  drop(caller: string, item: Item): boolean {
    const items = this.waiting.get(caller);
    const wasWaiting = items?.delete(item) ?? false;
    if (items?.size === 0) this.waiting.delete(caller);
    return wasWaiting;
  }

  /** Begins the turn of the caller with the fewest turns under way, and of those the one who has waited longest. */
  next(): Item | undefined {
    const callers = [...this.waiting.keys()].filter((caller) => this.roomFor(caller) > 0);
    const [caller] = callers.sort((a, b) => this.roomFor(b) - this.roomFor(a));
    if (caller === undefined) return undefined;
    const items = this.waiting.get(caller) as Set<Item>;
    const [item] = items;
    items.delete(item as Item);
    this.waiting.delete(caller);
    if (items.size > 0) this.waiting.set(caller, items);
    this.running.set(caller, (this.running.get(caller) ?? 0) + 1);
    return item;
  }

  end(caller: string): void {
    const left = (this.running.get(caller) ?? 1) - 1;
    if (left === 0) this.running.delete(caller);
    else this.running.set(caller, left);
  }

  /** Takes out all that wait. */
  clear(): Item[] {
    const items = [...this.waiting.values()].flatMap((own) => [...own]);
    this.waiting.clear();
    return items;
  }

  private roomFor(caller: string): number {
    return this.perCaller - (this.running.get(caller) ?? 0);
  }
}
