import { defineTool, MCPServer, ToolError } from "spindl";
import { z } from "zod";
import { readDataset } from "./read-dataset.js";

const listAirports = defineTool({
  name: "list_airports",
  description: "List US airports with their IATA code, city, state and position",
  category: "airports",
  annotations: { readOnlyHint: true },
  spoolerAutoDetect: true,
  // The file is CSV. The spool service finds the table in it.
  execute: () => readDataset("airports.csv"),
});

const getAirport = defineTool({
  name: "get_airport",
  description: "Get one airport's name, city and state",
  category: "airports",
  annotations: { readOnlyHint: true },
  input: z.object({ code: z.string().describe("Its IATA code, such as SFO") }),
  async execute({ code }) {
    const line = (await readDataset("airports.csv")).split("\n").find((one) => one.startsWith(`${code},`));
    if (!line) throw new ToolError(`No airport has the code ${code}.`, { suggestion: "See @list_airports." });
    // A comma parts two fields unless it stands between quotes.
    const fields = line.split(/,(?=(?:[^"]*"[^"]*")*[^"]*$)/);
    const [, name, city, state] = fields.map((field) => field.replace(/^"|"$/g, "").replaceAll('""', '"'));
    return { name, city, state };
  },
});

const server = new MCPServer({ prefix: "airports", spooler: {} });
server.registerAll([listAirports, getAirport]);

export default server;
