import * as data from "../data-sets.js";
import {
  about,
  commonest,
  count,
  countOf,
  desc,
  figure,
  groups,
  of,
  percentile,
  rows,
  sum,
  top,
  topGroups,
  where,
} from "./forms.js";

export const countries = about(
  data.countries,
  [
    "Which border Germany?",
    rows(["name.common"], { filters: [where("borders[]", "eq", "DEU")] }),
    (all) => all.filter((c) => c.borders.includes("DEU")).map((c) => [c.name.common]),
  ],
  [
    "Which have most neighbours?",
    rows(["cca3"], desc("length(borders)", 3)),
    (all) => top(all, 3, (c) => c.borders.length).map((c) => [c.cca3]),
  ],
  [
    "How large is each region?",
    groups({ group_by: ["region"], aggregates: [of("sum", "area")] }),
    (all) =>
      topGroups(
        all,
        9,
        (c) => c.region,
        (g) => sum(g.map((c) => c.area)),
      ),
  ],
  [
    "How many speak French?",
    count(where("languages.fra", "is_not_null")),
    (all) => countOf(all, (c) => c.languages.fra),
  ],
  [
    "How many landlocked ones lie south of the equator?",
    count(where("landlocked", "eq", true), where("latlng[0]", "lt", 0)),
    (all) => countOf(all, (c) => c.landlocked && c.latlng[0] < 0),
  ],
  [
    "What is the capital of フランス?",
    rows(["capital"], { filters: [where("translations.jpn.common", "eq", "フランス")] }),
    (all) => all.filter((c) => c.translations.jpn.common === "フランス").map((c) => [c.capital]),
  ],
);

export const cities = about(
  data.cities,
  [
    "Which countries have most cities?",
    commonest("country", 5),
    (all) => topGroups(all, 5, (c) => c.country),
  ],
  [
    "How many lie within the Arctic Circle?",
    count(where("lat", "gt", 66.56)),
    (all) => countOf(all, (c) => Number(c.lat) > 66.56),
  ],
  [
    "Where is évora?",
    rows(["name", "country"], { search: "évora", search_columns: ["name"] }),
    (all) => all.filter((c) => /évora/i.test(c.name)).map((c) => [c.name, c.country]),
  ],
  [
    "Which lie furthest south?",
    rows(["name", "lat"], { sort_by: "lat", page_size: 3 }),
    (all) => top(all, 3, (c) => -Number(c.lat)).map((c) => [c.name, c.lat]),
  ],
  [
    "What is the median latitude in Japan?",
    figure(of("median", "lat"), where("country", "eq", "JP")),
    (all) =>
      percentile(
        all.filter((c) => c.country === "JP").map((c) => Number(c.lat)),
        50,
      ),
  ],
);
