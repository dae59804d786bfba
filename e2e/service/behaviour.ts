import { afterAll, beforeAll, describe } from "vitest";
import { accessCases } from "./cases/access.js";
import { eventCases } from "./cases/events.js";
import { exportCases } from "./cases/export.js";
import { labelCases } from "./cases/labels.js";
import { lifetimeCases, QUOTA_BYTES } from "./cases/lifetime.js";
import { spoolCases } from "./cases/spools.js";
import { sqlCases } from "./cases/sql.js";
import { type Backend, type Deployment, deploy } from "./deployment.js";

/** The service's one behavioural suite, which every back end passes unchanged. */
export function behavesAsSpoolService(backend: Backend) {
  let deployment: Deployment;
  beforeAll(async () => {
    deployment = await deploy(backend, { SPOOLER_QUOTA_BYTES: String(QUOTA_BYTES) });
  });
  afterAll(() => deployment?.stop());
  const service = () => deployment;

  describe("spools", () => spoolCases(service));
  describe("labels", () => labelCases(service));
  describe("SQL", () => sqlCases(service));
  describe("access", () => accessCases(service));
  describe("lifetime", () => lifetimeCases(service));
  describe("events and usage", () => eventCases(service));
  describe("export", () => exportCases(service));
}
