import type { FromSpool, Usage } from "@spindl/contracts";
import type { ServedSpools } from "@spindl/contracts/router";
import { claimsFor } from "../access/identify.js";
import { signLink } from "../access/links.js";
import type { StoredSpool } from "../catalog/spool-reads.js";
import { answer, answerQuery, answerSql } from "./answer.js";
import { create } from "./create.js";
import { join, save } from "./derive.js";
import { checkExport } from "./export.js";
import { remove, retain } from "./lifetime.js";
import { combinedMarks } from "./marks.js";
import type { ServiceCall } from "./service.js";

function fromSpool<Answer>([{ info }, value]: [StoredSpool, Answer, ...unknown[]]): FromSpool & Answer {
  return { spool_id: info.spool_id, ...combinedMarks([info]), ...value };
}

async function usage({ service, caller }: ServiceCall, hours: number): Promise<Usage> {
  await service.activity.flush();
  const by_tool = await service.catalog.spools.byTool(caller);
  const by_hour = await service.catalog.activity.byHour(caller, hours);
  const sum = (values: number[]): number => values.reduce((total, value) => total + value, 0);
  return {
    total_spools: sum(by_tool.map((tool) => tool.spools)),
    bytes: sum(by_tool.map((tool) => tool.bytes)),
    quota_bytes: service.settings.quotaBytes || null,
    tokens_saved: sum(by_hour.map((hour) => hour.tokens_saved)),
    by_tool,
    by_hour,
  };
}

/** The spools as one caller sees them. */
export function spoolsFor(call: ServiceCall): ServedSpools {
  const { service, caller } = call;
  return {
    create: (request, body) => create(call, request, body),
    join: (request) => join(call, request),
    save: (request) => save(call, request),
    sql: (request) => answerSql(call, request),
    list: (request) => service.catalog.spools.list(caller, request),
    describe: (request) =>
      answer(call, "describe", request).then(([{ info }, profile]) => ({ ...info, ...profile })),
    query: (request) => answerQuery(call, request).then(fromSpool),
    aggregate: (request) => answer(call, "aggregate", request).then(fromSpool),
    distinct: (request) => answer(call, "distinct", request).then(fromSpool),
    histogram: (request) => answer(call, "histogram", request).then(fromSpool),
    read: (request) => answer(call, "read", request).then(fromSpool),
    retain: ({ spool_id, ttl_seconds }) => retain(call, spool_id, ttl_seconds),
    delete: ({ spool_id }) => remove(call, spool_id).then(() => ({ spool_id })),
    async link({ expires_in_seconds, ...request }) {
      // A mistake in the query is reported now, and not to the browser that follows the link.
      const file = await checkExport(call, request);
      return {
        ...signLink(await service.catalog.linkKey(), caller, request, expires_in_seconds),
        ...file,
      };
    },
    usage: ({ hours }) => usage(call, hours),
    whoami: async () => ({ name: caller.name, role: caller.role, workspace: caller.workspace }),
    events: (request, options) =>
      service.activity.follow(caller, request, {
        signal: options?.signal,
        check: () => service.identify(claimsFor(caller)),
      }),
  };
}
