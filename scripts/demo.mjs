// npm run demo: asks questions of two MCP servers that share one spool, and checks each answer with plain code.
import { deepStrictEqual } from "node:assert";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Client, StreamableHTTPClientTransport } from "@modelcontextprotocol/client";
import { countTokens } from "gpt-tokenizer/encoding/o200k_base";
import Papa from "papaparse";
import { readDataset } from "../dist/examples/read-dataset.js";
import { startStack } from "./stack.mjs";

const number = (value) => value.toLocaleString("en-US", { maximumFractionDigits: 2 });
const clients = [];
let shown = 0;

async function connect(prefix, url) {
  const client = new Client({ name: "demo", version: "1.0.0" });
  clients.push(client);
  await client.connect(new StreamableHTTPClientTransport(new URL(url)));
  return async (tool, args = {}) => {
    const { content, isError } = await client.callTool({ name: `${prefix}_${tool}`, arguments: args });
    if (isError) throw new Error(content[0].text);
    const tokens = countTokens(JSON.stringify(args)) + countTokens(content[0].text);
    shown += tokens;
    console.log(`  ${prefix}_${tool}: ${number(tokens)} tokens`);
    return JSON.parse(content[0].text);
  };
}

const spoolOf = (reply) => reply.data.spooled_data[0].spool_id;

function answer(text, got, expected) {
  deepStrictEqual(got, expected);
  console.log(`  => ${text} (equal to plain code)`);
}

/** The group with the highest mean delay. */
function worst(flights, groupOf) {
  const groups = new Map();
  for (const flight of flights) {
    const [sum, count] = groups.get(groupOf(flight)) ?? [0, 0];
    groups.set(groupOf(flight), [sum + flight.delay, count + 1]);
  }
  return [...groups]
    .map(([group, [sum, count]]) => [group, sum / count, count])
    .sort((a, b) => b[1] - a[1])[0];
}

async function ask(stack) {
  const [flightsText, airportsText] = await Promise.all(
    ["flights-20k.json", "airports.csv"].map(readDataset),
  );
  const allFlights = JSON.parse(flightsText);
  const stateOf = new Map(
    Papa.parse(airportsText, { header: true }).data.map(({ iata, state }) => [iata, state]),
  );
  const flights = await connect("flights", stack.flights);
  const airports = await connect("airports", stack.airports);

  console.log("Fetch 20,000 flights from one server, and the airports from another.");
  const spool_id = spoolOf(await flights("list_flights"));
  const airportsId = spoolOf(await airports("list_airports"));

  console.log(
    "\nHow many flights left over an hour late? (Asked of the airports server, which shares the spool.)",
  );
  const late = await airports("spooler_aggregate", {
    spool_id,
    filters: [{ column: "delay", operator: "gt", value: 60 }],
  });
  const [{ total }] = late.results;
  answer(number(total), total, allFlights.filter(({ delay }) => delay > 60).length);

  console.log("\nWhich flight had the longest delay?");
  const longest = await flights("spooler_query", {
    spool_id,
    sort_by: "delay",
    sort_order: "desc",
    page_size: 1,
  });
  const { _row, ...flight } = longest.results[0];
  const expected = allFlights.reduce((most, other) => (other.delay > most.delay ? other : most));
  answer(
    `${flight.origin} to ${flight.destination} on ${flight.date}, ${flight.delay} minutes`,
    flight,
    expected,
  );

  console.log("\nWhich state's airports have the worst average delay?");
  const joined = await airports("spooler_join", {
    left_spool_id: spool_id,
    right_spool_id: airportsId,
    left_column: "origin",
    right_column: "iata",
  });
  const states = await airports("spooler_aggregate", {
    spool_id: spoolOf(joined),
    group_by: ["right.state"],
    aggregates: [{ function: "avg", column: "left.delay" }, { function: "count" }],
    limit: 1,
  });
  const [state, delay, count] = Object.values(states.results[0]);
  const plain = worst(
    allFlights.filter(({ origin }) => stateOf.has(origin)),
    ({ origin }) => stateOf.get(origin),
  );
  answer(`${state}, ${number(delay)} minutes over ${count} flights`, [state, delay, count], plain);

  const raw = countTokens(flightsText) + countTokens(airportsText);
  console.log(`\nWithout spooling: ${number(raw)} tokens (o200k), for the two results alone.`);
  console.log(
    `With spooling:    ${number(shown)} tokens, for all of these scripted calls: ${number(100 - (100 * shown) / raw)}% fewer.`,
  );
}

const folder = mkdtempSync(join(tmpdir(), "spindl-demo-"));
let stack;
try {
  stack = await startStack({ env: { SPOOLER_DB_PATH: join(folder, "catalog.db") } });
  await ask(stack);
} finally {
  await Promise.all(clients.map((client) => client.close()));
  await stack?.stop();
  rmSync(folder, { recursive: true, force: true });
}
