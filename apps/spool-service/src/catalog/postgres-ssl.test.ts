import { expect, test } from "vitest";
import { tlsWarning } from "./postgres-ssl.js";

const warningOf = (query: string, env = {}) => tlsWarning(`postgres://db.internal/spindl${query}`, env);

test.each([
  ["?sslmode=require", {}, "does not check PostgreSQL's certificate"],
  ["?sslmode=prefer", {}, "does not check PostgreSQL's certificate"],
  ["", { PGSSLMODE: "require" }, "does not check PostgreSQL's certificate"],
  ["?sslmode=require&sslrootcert=/ca.crt", {}, "does not check the host name"],
])("%j with %j is warned of", (query, env, unchecked) => {
  expect(warningOf(query, env)).toMatch(new RegExp(`${unchecked}.*sslmode=verify-full`));
});

test.each([
  ["", {}],
  ["?sslmode=verify-full", { PGSSLMODE: "require" }],
  ["?sslmode=require&sslrootcert=system", {}],
  ["?sslmode=no-verify", {}],
])("%j with %j does what it says, and gets no warning", (query, env) => {
  expect(warningOf(query, env)).toBeUndefined();
});
