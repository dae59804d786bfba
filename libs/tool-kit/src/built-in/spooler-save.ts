import { FILE_FORMATS, type FileFormat, type Marks, spoolIdsIn } from "@spindl/contracts";
import type { ExportRequest, SqlExportRequest } from "@spindl/contracts/client";
import { fit, fits, marksOf, notesForFile, type SpoolService, shrink } from "@spindl/core";
import { ToolError } from "../reply/errors.js";
import { fields, oneOf, text } from "./arguments.js";
import { type Asking, type BuiltIn, builtIn, type SpoolerKit } from "./built-in.js";
import { deriveSpool } from "./derived-spool.js";
import { GUIDES } from "./guides.js";

const NAME = "spooler_save";
/** A person has to read the reply and follow the link. */
const LINK_SECONDS = 3600;

interface FileToSave extends Marks {
  service: SpoolService;
  request: ExportRequest | SqlExportRequest;
  extension: string;
  total_rows?: number;
  notes: string[];
}

async function rowsFile(
  kit: SpoolerKit,
  sql: string,
  format: FileFormat,
  { context }: Asking,
): Promise<FileToSave> {
  const service = await kit.store.holdingAllIn(sql, context, NAME);
  const answer = await notesForFile(service, { sql, format }, 'save spool_id with as: "original"', context);
  return { ...answer, service, request: { sql, format }, extension: format };
}

async function originalFile(kit: SpoolerKit, spool_id: string, { context }: Asking): Promise<FileToSave> {
  const service = await kit.store.holding(spool_id, context, NAME);
  const request = { spool_id, format: "original" } as const;
  const { untrusted, partial } = await service.describe({ spool_id, limit: 1, sample_size: 0 }, context);
  const { extension = "bin" } = await service.link(request, context);
  return { untrusted, partial, service, request, extension, notes: [] };
}

async function saveFile(kit: SpoolerKit, file: FileToSave, { context, budget }: Asking): Promise<string> {
  const { service, request, extension, total_rows, notes } = file;
  let place: { url: string; expires_at: string } | { path: string };
  if (context.isRemote) {
    const { path, expires_at } = await service.link(
      { ...request, expires_in_seconds: LINK_SECONDS },
      context,
    );
    place = { url: (kit.settings.publicUrl ?? service.url).replace(/\/+$/, "") + path, expires_at };
  } else {
    const { writeExportFile } = await import("./export-file.js");
    place = {
      path: await writeExportFile(service.export(request, context), extension, kit.settings.exportDir),
    };
  }
  const reply = fit(budget, { notes: budget.tokens }, [["notes", 0]], (plan) => ({
    success: true,
    ...marksOf(file, budget),
    total_rows,
    ...place,
    ...(notes.length > 0 && { notes: shrink(notes, plan.notes) }),
  }));
  if (fits(reply, budget)) return reply;
  throw new ToolError("The link for this statement is longer than a reply may be.", {
    code: "LIMIT_EXCEEDED",
    suggestion: "Save it as a spool first, and then save SELECT * from that.",
  });
}

export function spoolerSave(kit: SpoolerKit): BuiltIn {
  return builtIn(kit, {
    name: NAME,
    description: "Save all rows of a SELECT as a new spool, or as a file for the user.",
    guide: GUIDES.spooler_save,
    // It adds a spool or a file, and changes nothing that is there.
    annotations: { destructiveHint: false },
    patienceSeconds: 600,
    input: fields({
      sql: text.optional(),
      spool_id: text.optional(),
      as: oneOf("format", "spool", ...FILE_FORMATS, "original"),
    }),
    async answer({ sql, spool_id, as }, asking) {
      if (as === "original" && spool_id && !sql)
        return saveFile(kit, await originalFile(kit, spool_id, asking), asking);
      if (as === "original" || !sql) {
        const message = 'Give sql, such as SELECT * FROM a spool. Only as "original" takes spool_id instead.';
        throw new ToolError(message, { code: "VALIDATION_ERROR" });
      }
      if (as !== "spool") return saveFile(kit, await rowsFile(kit, sql, as, asking), asking);
      return deriveSpool(NAME, spoolIdsIn(sql), kit, asking, (service, creation) =>
        service.save({ sql, ...creation }, asking.context),
      );
    },
  });
}
