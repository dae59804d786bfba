// The built package on Windows' own Node. Setting Wine up takes a while, so all cases share one machine.
import { afterEach, beforeAll, describe } from "vitest";
import { installCases } from "./cases/install.js";
import { serviceCases } from "./cases/service.js";
import { wrapCases } from "./cases/wrap.js";
import { startWindows, type Windows } from "./wine.js";

const SET_UP_MS = 600_000;

let windows: Windows;
beforeAll(async () => {
  windows = await startWindows();
}, SET_UP_MS);
afterEach(() => windows?.endPrograms());

describe("wrap", () => wrapCases(() => windows));
describe("the service", () => serviceCases(() => windows));
describe("install", () => installCases(() => windows));
