import { randomUUID } from "node:crypto";
import type { Role } from "@spindl/contracts";
import { sha256 } from "../encoding.js";
import { type Database, insertRows, type Run, sql } from "./sql.js";

export interface Grant {
  name: string;
  role: Role;
  workspace: string;
}

export interface Token extends Grant {
  id: string;
  created_at: number;
  revoked_at: number | null;
}

/** A token is found by its secret, or by the id that a signed link carries. */
export type TokenKey = { secret: string } | { id: string };

const TOKENS = sql`SELECT id, name, role, workspace, created_at, revoked_at FROM tokens`;

async function find(run: Run, key: TokenKey): Promise<Token | undefined> {
  const where = "id" in key ? sql`id = ${key.id}` : sql`hash = ${sha256(key.secret)}`;
  const [token] = await run<Token>(sql`${TOKENS} WHERE ${where}`);
  return token;
}

const insert = (run: Run, secret: string, { name, role, workspace }: Grant): Promise<void> =>
  insertRows(run, sql`tokens`, [[randomUUID(), sha256(secret), name, role, workspace, Date.now(), null]]);

async function revoke(run: Run, name: string): Promise<boolean> {
  const revoked = await run(
    sql`UPDATE tokens SET revoked_at = ${Date.now()} WHERE name = ${name} AND revoked_at IS NULL RETURNING id`,
  );
  return revoked.length > 0;
}

export class TokenRecords {
  constructor(private readonly database: Database) {}

  find(key: TokenKey): Promise<Token | undefined> {
    return find(this.database.read, key);
  }

  /** Revoked tokens count, so that revoking the last one does not open the service. */
  async any(): Promise<boolean> {
    return (await this.database.read(sql`SELECT 1 FROM tokens LIMIT 1`)).length > 0;
  }

  list(): Promise<Token[]> {
    return this.database.read(sql`${TOKENS} ORDER BY created_at, name`);
  }

  /** False if a live token has the name. */
  add(secret: string, grant: Grant): Promise<boolean> {
    return this.change(async (run) => {
      const [taken] = await run(sql`${TOKENS} WHERE name = ${grant.name} AND revoked_at IS NULL`);
      if (!taken) await insert(run, secret, grant);
      return !taken;
    });
  }

  /** Makes `secret` the token of this name, unless the catalog knows it already, even as a revoked one. Gives whether it is live. */
  adopt(secret: string, grant: Grant): Promise<boolean> {
    return this.change(async (run) => {
      const known = await find(run, { secret });
      if (known) return known.revoked_at === null;
      await revoke(run, grant.name);
      await insert(run, secret, grant);
      return true;
    });
  }

  /** False if no live token has the name. */
  revoke(name: string): Promise<boolean> {
    return this.change((run) => revoke(run, name));
  }

  /** Replicas that start together adopt the same tokens, so changes take turns on the catalog's one-row table. */
  private change<Result>(work: (run: Run) => Promise<Result>): Promise<Result> {
    return this.database.write(async (run) => {
      await run(sql`UPDATE spindl SET version = version`);
      return work(run);
    });
  }
}
