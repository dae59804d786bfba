// A server that pages, as most APIs do, and does not spool. The demo puts it behind `spindl wrap`.
import { defineTool, MCPServer } from "spindl";
import { z } from "zod";
import { readDataset } from "./read-dataset.js";

const all: object[] = JSON.parse(await readDataset("movies.json"));

const listMovies = defineTool({
  name: "list_movies",
  description: "List films, a page at a time",
  annotations: { readOnlyHint: true },
  input: z.object({
    cursor: z.string().regex(/^\d+$/).optional().describe("The next_cursor of the page before"),
    limit: z.number().int().min(1).max(100).default(30),
  }),
  execute({ cursor = "0", limit }) {
    const end = Number(cursor) + limit;
    return { movies: all.slice(Number(cursor), end), next_cursor: end < all.length ? String(end) : null };
  },
});

const server = new MCPServer({ prefix: "movies" });
server.register(listMovies);

export default server;
