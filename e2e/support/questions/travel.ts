import * as data from "../data-sets.js";
import {
  about,
  commonest,
  count,
  countOf,
  desc,
  figure,
  groups,
  mean,
  of,
  percentile,
  rows,
  sum,
  top,
  topGroups,
  where,
} from "./forms.js";

export const flights = about(
  data.flights,
  [
    "How many were over an hour late?",
    count(where("delay", "gt", 60)),
    (all) => countOf(all, (f) => f.delay > 60),
  ],
  [
    "Which routes are busiest?",
    async (ask) =>
      (await ask("spooler_aggregate", { group_by: ["origin", "destination"], limit: 2 })).results.map((r) => [
        `${r.origin}-${r.destination}`,
        r.total,
      ]),
    (all) => topGroups(all, 2, (f) => `${f.origin}-${f.destination}`),
  ],
  [
    "What is the mean delay by month?",
    groups({ group_by: ["month(date)"], aggregates: [of("avg", "delay")] }),
    (all) =>
      topGroups(
        all,
        12,
        (f) => Number(f.date.slice(5, 7)),
        (g) => mean(g.map((f) => f.delay)),
      ),
  ],
  [
    "How many airports have 100 departures or more?",
    async (ask) =>
      (
        await ask("spooler_aggregate", {
          group_by: ["origin"],
          having: [where("total", "gte", 100)],
          limit: 1,
        })
      ).total_groups,
    (all) =>
      countOf(
        topGroups(all, Infinity, (f) => f.origin),
        ([, n]) => n >= 100,
      ),
  ],
  [
    "What is the median delay out of Chicago?",
    figure(of("median", "delay"), where("origin", "in", ["ORD", "MDW"])),
    (all) =>
      percentile(
        all.filter((f) => ["ORD", "MDW"].includes(f.origin)).map((f) => f.delay),
        50,
      ),
  ],
  [
    "How many flew on 14 February?",
    count(where("date(date)", "eq", "2001-02-14")),
    (all) => countOf(all, (f) => f.date.startsWith("2001/02/14")),
  ],
  [
    "How many places does SFO serve?",
    figure(of("countdistinct", "destination"), where("origin", "eq", "SFO")),
    (all) => new Set(all.filter((f) => f.origin === "SFO").map((f) => f.destination)).size,
  ],
);

export const manyFlights = about(
  data.manyFlights,
  ["How many miles were flown?", figure(of("sum", "distance")), (all) => sum(all.map((f) => f.distance))],
  [
    "What is the 99th percentile of delay?",
    figure(of("percentile", "delay", { p: 99 })),
    (all) =>
      percentile(
        all.map((f) => f.delay),
        99,
      ),
  ],
  [
    "How much do delays vary?",
    figure(of("stddev", "delay")),
    (all) => {
      const centre = mean(all.map((f) => f.delay));
      return Math.sqrt(sum(all.map((f) => (f.delay - centre) ** 2)) / (all.length - 1));
    },
  ],
  [
    "How many long flights came early?",
    count(where("distance", "gte", 2000), where("delay", "lt", 0)),
    (all) => countOf(all, (f) => f.distance >= 2000 && f.delay < 0),
  ],
  [
    "Which were the worst delays?",
    rows(["delay", "distance"], desc("delay", 3)),
    (all) => top(all, 3, (f) => f.delay).map((f) => [f.delay, f.distance]),
  ],
);

export const airports = about(
  data.airports,
  [
    "Which airport is SEA?",
    rows(["name", "city"], { filters: [where("iata", "eq", "SEA")] }),
    (all) => all.filter((a) => a.iata === "SEA").map((a) => [a.name, a.city]),
  ],
  ["Which states have most?", commonest("state", 3), (all) => topGroups(all, 3, (a) => a.state)],
  [
    "Which lie furthest north?",
    rows(["iata"], desc("latitude", 3)),
    (all) => top(all, 3, (a) => Number(a.latitude)).map((a) => [a.iata]),
  ],
  [
    "Which are outside the USA?",
    rows(["iata", "country"], { filters: [where("country", "neq", "USA")] }),
    (all) => all.filter((a) => a.country !== "USA").map((a) => [a.iata, a.country]),
  ],
  [
    "How many names have a comma?",
    count(where("name", "contains", ",")),
    (all) => countOf(all, (a) => a.name.includes(",")),
  ],
  [
    "How many in Texas are not municipal?",
    count(where("state", "eq", "TX"), where("name", "not_like", "%muni%")),
    (all) => countOf(all, (a) => a.state === "TX" && !/muni/i.test(a.name)),
  ],
);

export const zipcodes = about(
  data.zipcodes,
  [
    "Where is 00501?",
    rows(["zip_code", "city"], { filters: [where("zip_code", "eq", "00501")] }),
    (all) => all.filter((z) => z.zip_code === "00501").map((z) => [z.zip_code, z.city]),
  ],
  [
    "How many begin with 006?",
    count(where("zip_code", "starts_with", "006")),
    (all) => countOf(all, (z) => z.zip_code.startsWith("006")),
  ],
  [
    "How many different city names are there?",
    async (ask) => (await ask("spooler_distinct", { column: "city", limit: 1 })).total_distinct,
    (all) => new Set(all.map((z) => z.city)).size,
  ],
  [
    "How many states have a Springfield?",
    figure(of("countdistinct", "state"), where("city", "eq", "Springfield")),
    (all) => new Set(all.filter((z) => z.city === "Springfield").map((z) => z.state)).size,
  ],
  [
    "Which Californian counties have most?",
    commonest("county", 3, where("state", "eq", "CA")),
    (all) =>
      topGroups(
        all.filter((z) => z.state === "CA"),
        3,
        (z) => z.county,
      ),
  ],
);
