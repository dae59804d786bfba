import { defineTool, MCPServer } from "spindl";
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

const server = new MCPServer({ prefix: "airports", spooler: {} });
server.register(listAirports);

export default server;
