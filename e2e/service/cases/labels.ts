import { expect, test } from "vitest";
import type { Deployment } from "../deployment.js";
import { records, spool } from "../support.js";

export function labelCases(service: () => Deployment) {
  test("a search finds every word in a label, server, tool or description, in any case", async () => {
    const { here, there } = await service().workspace();
    const requests = [
      { label: "path=/data/Ärzte_100%.csv", source_server: "Files", source_tool: "read" },
      { label: 'q="ΟΔΟΣΤΡΩΜΑ" C:\\temp \0', source_server: "maps", source_tool: "find" },
      { source_server: "files", source_tool: "tree", description: "Отчёт за май" },
    ];
    const ids = [];
    for (const request of requests) ids.push((await spool(here, records(3), request)).spool_id);
    const found = async (search: string, more = {}) => {
      const { spools, total_spools } = await there.list({ search, ...more });
      return [total_spools, spools.map(({ spool_id }) => ids.indexOf(spool_id))];
    };

    expect((await there.list({})).spools.map(({ label }) => label)).toEqual(
      requests.map(({ label }) => label).reverse(),
    );
    for (const search of ["äRZTE", "A\u0308rzte", "%", "_", "READ files"])
      expect(await found(search)).toEqual([1, [0]]);
    for (const search of ["ΟΔΟΣ", 'q="', "c:\\TEMP", "\0"]) expect(await found(search)).toEqual([1, [1]]);
    expect(await found("ОТЧЁТ")).toEqual([1, [2]]);
    expect(await found("FILES")).toEqual([2, [2, 0]]);
    expect(await found("files", { offset: 1, limit: 1 })).toEqual([2, [0]]);
    expect(await found("files", { source_tool: "tree" })).toEqual([1, [2]]);
    expect(await found(" ")).toEqual([3, [2, 1, 0]]);
    for (const search of ["files maps", "label", "undefined"]) expect(await found(search)).toEqual([0, []]);
  });

  test("a search counts more spools than it reads at once", async () => {
    const { here } = await service().workspace();
    const tables = Array.from({ length: 60 }, (_, at) => [`t${at}`, [{ [`a${at}`]: 1 }, { [`a${at}`]: 2 }]]);
    const text = JSON.stringify(Object.fromEntries(tables));
    let made = 0;
    while (made <= 500) made += (await here.create({ label: "many" }, text)).spools.length;
    const last = await here.list({ search: "many", offset: made - 2 });
    expect(last).toEqual(await here.list({ offset: made - 2 }));
    expect(last.total_spools).toBe(made);
  });
}
