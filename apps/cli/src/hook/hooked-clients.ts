import type { HookedName } from "../install/hooks.js";
import { claudeCode } from "./clients/claude-code.js";
import { copilot } from "./clients/copilot.js";
import { gemini } from "./clients/gemini.js";
import { opencode } from "./clients/opencode.js";
import type { HookedClient } from "./seen.js";

export const HOOKED_CLIENTS: Record<HookedName, HookedClient> = {
  "claude-code": claudeCode,
  gemini,
  opencode,
  copilot,
};
