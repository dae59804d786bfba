// Test files share a process, which spares each the loading of the libraries. Our own modules still begin anew.
import { vi } from "vitest";

vi.resetModules();
