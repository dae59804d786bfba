// Reading a workbook must take linear time.
import { rowsXml, workbook } from "../../e2e/files/support.js";
import { startService } from "../../e2e/support/service.js";
import { race, using } from "../measure.js";
import { report } from "../report.js";

/** As Excel saves it, with its texts shared and its dates as numbers. */
function orders(count: number): Buffer {
  const ids = Array.from({ length: count }, (_, id) => id);
  const rows = ids.map((id) =>
    rowsXml([[id, ['t="s"', `<v>${id}</v>`], ['s="1"', `<v>${45000 + (id % 900)}</v>`], (id % 977) / 4]]),
  );
  return workbook(rowsXml([["id", "buyer", "day", "amount"]]) + rows.join(""), {
    formats: [0, 14],
    strings: ids.map((id) => `<si><t>Buyer ${id}</t></si>`).join(""),
  });
}

export async function workbooks() {
  const [ours, tenth] = await using(startService(), ({ client }) => {
    const storing =
      (count: number, bytes = orders(count)) =>
      async () => {
        const { spools } = await client.create({ format: "file" }, bytes);
        if (spools[0].total_records !== count) throw new Error("The workbook was misread.");
      };
    return race(5, [storing(100_000), storing(10_000)]);
  });
  report("Upload of a workbook, 100,000 rows", ours, ["10,000 rows", tenth], 12);
}
