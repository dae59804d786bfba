import { test } from "vitest";
import { survivesKills } from "./kills.js";

test("five SIGKILLs under load lose no acknowledged spool and leave no partial one", () => survivesKills(5));
