import { FILE_FORMATS, type FileFormat, spoolIdsIn } from "@spindl/contracts";
import { fit, fits, marksOf, shrink } from "@spindl/core";
import { ToolError } from "../reply/errors.js";
import { fields, oneOf, text } from "./arguments.js";
import { type Asking, type BuiltIn, builtIn, type SpoolerKit } from "./built-in.js";
import { deriveSpool } from "./derived-spool.js";
import { GUIDES } from "./guides.js";

const NAME = "spooler_save";
/** A person has to read the reply and follow the link. */
const LINK_SECONDS = 3600;

async function saveFile(
  kit: SpoolerKit,
  sql: string,
  format: FileFormat,
  { context, budget }: Asking,
): Promise<string> {
  const service = await kit.store.holdingAllIn(sql, context, NAME);
  const { total_rows, notes, ...marks } = await service.sql({ sql, limit: 1, max_chars: 1 }, context);
  let place: { url: string; expires_at: string } | { path: string };
  if (context.isRemote) {
    const { path, expires_at } = await service.link(
      { sql, format, expires_in_seconds: LINK_SECONDS },
      context,
    );
    place = { url: (kit.settings.publicUrl ?? service.url).replace(/\/+$/, "") + path, expires_at };
  } else {
    const { writeExportFile } = await import("./export-file.js");
    place = {
      path: await writeExportFile(service.export({ sql, format }, context), format, kit.settings.exportDir),
    };
  }
  const reply = fit(budget, { notes: budget.tokens }, [["notes", 0]], (plan) => ({
    success: true,
    ...marksOf(marks, budget),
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
    input: fields({ sql: text, as: oneOf("format", "spool", ...FILE_FORMATS) }),
    async answer({ sql, as }, asking) {
      if (as !== "spool") return saveFile(kit, sql, as, asking);
      return deriveSpool(NAME, spoolIdsIn(sql), kit, asking, (service, creation) =>
        service.save({ sql, ...creation }, asking.context),
      );
    },
  });
}
