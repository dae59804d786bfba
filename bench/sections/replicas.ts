import { postgresBinaries, startPostgres } from "../../e2e/support/postgres.js";
import { startReplicas } from "../../e2e/support/replicas.js";
import { startService } from "../../e2e/support/service.js";
import { SETS, store } from "../data.js";
import { race, using } from "../measure.js";
import { printRow, report } from "../report.js";

const TURNS = 5;

async function compare(writer, reader, single) {
  const bytes = Buffer.from(SETS.cities());
  const ids = [[], []];
  const ingests = await race(
    TURNS,
    [writer, single].map(
      ({ client }, side) =>
        async () =>
          ids[side].push(await store(client, bytes)),
    ),
  );
  const ask = (spoolOf, valueOfTurn) =>
    [reader, single].map(
      ({ client }, side) =>
        (turn: number) =>
          client.query({
            spool_id: spoolOf(side, turn),
            filters: [{ column: "lat", operator: "gt", value: valueOfTurn(turn) }],
          }),
    );
  const cold = await race(
    TURNS,
    ask(
      (side, turn) => ids[side][turn],
      () => 40,
    ),
  );
  const warm = await race(
    30,
    ask(
      (side) => ids[side][0],
      (turn) => 41 + turn / 100,
    ),
  );
  const repeated = await race(
    500,
    ask(
      (side) => ids[side][0],
      () => 40,
    ),
    300,
  );

  const against = ([ours, theirs]: number[]): [number, [string, number]] => [
    ours,
    ["single service", theirs],
  ];
  report("Replicas: ingest, cities", ...against(ingests));
  report("Replicas: cold query, on a replica without the file", ...against(cold));
  report("Replicas: warm query", ...against(warm), 2);
  report("Replicas: repeated query", ...against(repeated));
}

export async function replicas() {
  if (!postgresBinaries())
    return printRow("Replicas: not measured, as PostgreSQL is not installed", "", "", "", "");
  await using(startPostgres(), async (postgres) =>
    using(startReplicas(await postgres.createDatabase(), 2), ({ replicas: [writer, reader] }) =>
      using(startService(), (single) => compare(writer, reader, single)),
    ),
  );
}
