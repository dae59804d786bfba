import { defineTool, MCPServer } from "spindl";
import { z } from "zod";
import { readDataset } from "./read-dataset.js";

const listFlights = defineTool({
  name: "list_flights",
  description: "List 20,000 US domestic flights from January to March 2001",
  category: "flights",
  annotations: { readOnlyHint: true },
  input: z.object({
    origin: z.string().length(3).optional().describe("Only flights from this airport, such as SFO"),
  }),
  guide:
    "Each flight has a date, a delay in minutes, a distance in miles, an origin and a destination. " +
    "Count and average them with @spooler_aggregate. Airports are IATA codes, which @spooler_join can match.",
  spoolerArrayPaths: ["flights"],
  async execute({ origin }) {
    const all: { origin: string }[] = JSON.parse(await readDataset("flights-20k.json"));
    const flights = origin ? all.filter((flight) => flight.origin === origin.toUpperCase()) : all;
    return { source: "US Bureau of Transportation Statistics", flights };
  },
});

const server = new MCPServer({ prefix: "flights", spooler: {} });
server.register(listFlights);

export default server;
