import { afterAll, beforeAll } from "vitest";
import { type Postgres, startPostgres } from "../support/postgres.js";
import { behavesAsSpoolService } from "./behaviour.js";
import { twoReplicas } from "./deployment.js";

let postgres: Postgres;
beforeAll(async () => {
  postgres = await startPostgres();
});
afterAll(() => postgres?.stop());

behavesAsSpoolService(twoReplicas(() => postgres));
