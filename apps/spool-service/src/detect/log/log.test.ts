import { afterEach, describe, expect, test, vi } from "vitest";
import { times } from "../../../../../e2e/support/data-sets.js";
import { spool } from "../../../../../e2e/support/engine.js";

const ingest = (lines: string[]) => spool(lines.join("\n"), { format: "text" });
const recordsOf = (lines: string[]) => ingest(lines).records();
const repeated = (...lines: string[]) => times(10, () => lines).flat();
const patternsOf = (messages: string[]) =>
  [...new Set(recordsOf(messages.map((text) => `INFO ${text}`)).map(({ pattern }) => pattern))].sort();

afterEach(() => vi.useRealTimers());

describe("a line's time, level and pattern", () => {
  const _ = undefined;
  // biome-ignore format: a case to a line
  test.each([
    ["2024-01-31T10:00:00.123Z INFO took 5 ms", "2024-01-31T10:00:00.123Z", "INFO", "took <*> ms"],
    ["2024-01-31 10:00:00,123 - app.db - WARNING - slow", "2024-01-31T10:00:00.123", "WARNING", "slow"],
    ["2024-01-31 10:00:00.816 CET [149] ERROR:  no table", "2024-01-31T10:00:00.816+01:00", "ERROR", "no table"],
    ["2024-01-31 10:00:00.816 +03 [149] ann@shop LOG:  ready", "2024-01-31T10:00:00.816+03:00", "LOG", "ready"],
    ["2024/01/31 10:00:00 [error] 7#7: open failed", "2024-01-31T10:00:00", "error", "<*>#<*>: open failed"],
    ["[2024-01-31T10:00:00-08:00] app.CRITICAL: down", "2024-01-31T10:00:00-08:00", "CRITICAL", "down"],
    ["2024-01-31 10:00:00 [pool 1 thread] DEBUG tick", "2024-01-31T10:00:00", "DEBUG", "tick"],
    ["2024-01-31 10:00:00|Info|sent", "2024-01-31T10:00:00", "Info", "sent"],
    ["2024-01-31 10:00:00 - 200 sent", "2024-01-31T10:00:00", _, "<*> sent"],
    ["2024-01-31 10:00:00 POST done", "2024-01-31T10:00:00", _, "POST done"],
    ["2024-01-31 10:00:00 INFO retry after ERROR", "2024-01-31T10:00:00", "INFO", "retry after ERROR"],
    ["2024-01-31 10:00:00 the job had no ERROR", "2024-01-31T10:00:00", _, "the job had no ERROR"],
    ["2024-01-31T10:00:00.1234567Z ##[error]exit 1", "2024-01-31T10:00:00.1234567Z", "error", "exit <*>"],
    ["test\tRun the tests\t2024-01-31T10:00:00Z ok", "2024-01-31T10:00:00Z", _, "ok"],
    ["logs/error.log:2024-01-31 10:00:00 INFO up", "2024-01-31T10:00:00", "INFO", "up"],
    ["api.log.1.2024-01-31_13:53:08 2024-01-30 10:00:00.008 25 INFO up", "2024-01-30T10:00:00.008", "INFO", "up"],
    ["web-1  | 2024-01-31 10:00:00 WRN hot", "2024-01-31T10:00:00", "WRN", "hot"],
    ["ERROR [main] 2024-01-31 10:00:00,5 boom", "2024-01-31T10:00:00.5", "ERROR", "boom"],
    ["E, [2024-01-31T10:00:00.1 #12] ERROR -- : boom", "2024-01-31T10:00:00.1", "ERROR", "boom"],
    ["[Wed Jan 31 10:00:00.5 2024] [core:notice] up", "2024-01-31T10:00:00.5", "notice", "up"],
    ["Wed Jan 31 10:00:00 UTC 2024 up", "2024-01-31T10:00:00Z", _, "up"],
    ["Jan 31, 2024 1:00:00 PM SEVERE: boom", "2024-01-31T13:00:00", "SEVERE", "boom"],
    ["31-Jan-2024 10:00:00.123 INFO up", "2024-01-31T10:00:00.123", "INFO", "up"],
    ["1:M 31 Jan 2024 10:00:00.123 * Ready", "2024-01-31T10:00:00.123", _, "* Ready"],
    ["31.01.2024 10:00:00 INFO up", "2024-01-31T10:00:00", "INFO", "up"],
    ["1/31/2024, 12:05:00 AM INFO up", "2024-01-31T00:05:00", "INFO", "up"],
    ["081109 203615 148 INFO dfs.Node: up", "2008-11-09T20:36:15", "INFO", "dfs.Node: up"],
    ["20171223-22:15:29:606|Step|up", "2017-12-23T22:15:29.606", _, "Step|up"],
    ["1706695200.123 INFO up", "2024-01-31T10:00:00.123Z", "INFO", "up"],
    ["[10:00:00 INF] up", "10:00:00", "INF", "up"],
    ["\x1b[2m2024-01-31T10:00:00Z\x1b[0m \x1b[31mERROR\x1b[0m boom", "2024-01-31T10:00:00Z", "ERROR", "boom"],
    ["2024-01-31T10:00:00Z 0 [Note] [MY-1] up", "2024-01-31T10:00:00Z", "Note", "[MY-<*>] up"],
    ["12 verbose cwd is here", _, "verbose", "cwd is here"],
    ["npm warn deprecated", _, "warn", "deprecated"],
    ["npm ERR! code E404", _, "ERR", "code <*>"],
    ["WARNING:root:low disk", _, "WARNING", "root:low disk"],
    ["src/a.c:12:3: error: no type", _, "error", "no type"],
    ["not ok 3 - adds", _, "not ok", "<*> - adds"],
    ["2024-01-31 10:00:00 INFO 用户12登录", "2024-01-31T10:00:00", "INFO", "用户<*>登录"],
  ])("%j", (text, time, level, pattern) => {
    const log = ingest(repeated(text));
    expect(log.records()[9]).toEqual({ line: 10, text, time, level, pattern });
    expect(log.notes.filter((note) => !note.startsWith("Colour"))).toEqual([]);
  });

  test("a lone word is no level in a log that has none", () => {
    const lines = [...repeated("2024-01-31 10:00:00 job done"), "2024-01-31 10:00:01 debug mode is off"];
    expect(ingest(lines).columns).toEqual(["line", "text", "time", "pattern"]);
  });

  test("lines of JSON or logfmt among others tell their level, and prose under an entry does not", () => {
    const odd = ["error while connecting", '{"level":"warn","msg":"a"}', "level=debug msg=b"];
    const records = recordsOf([...repeated("2024-01-31 10:00:00 error no route"), ...odd]);
    expect(records.slice(9).map(({ level }) => level)).toEqual(["error", undefined, "warn", "debug"]);
  });

  test("a time that does not exist is null, with a note", () => {
    const log = ingest([...repeated("2024-01-31 10:00:00 INFO up"), "2023-02-29 10:00:00 INFO up"]);
    expect(log.records()[10].time).toBeUndefined();
    expect(log.notes.join()).toMatch(/do not exist/);
  });
});

describe("what a stamp leaves open", () => {
  function timesOn(today: string, ...stamps: string[]) {
    vi.useFakeTimers({ now: new Date(today), toFake: ["Date"] });
    const log = ingest(repeated(...stamps.map((stamp) => `${stamp} sshd[1]: up`)));
    return {
      times: log
        .records()
        .slice(0, stamps.length)
        .map(({ time }) => time),
      notes: log.notes.join(),
    };
  }

  test("a missing year is the latest that has passed, across New Year in either order", () => {
    const [december, january] = ["2024-12-31T23:59:59", "2025-01-01T00:00:01"];
    expect(timesOn("2025-03-01", "Dec 31 23:59:59", "Jan  1 00:00:01")).toEqual({
      times: [december, january],
      notes: expect.stringMatching(/no year.*2025/),
    });
    expect(timesOn("2025-03-01", "Jan  1 00:00:01", "Dec 31 23:59:59").times).toEqual([january, december]);
    expect(timesOn("2025-03-01", "06-14 15:16:01.5").times).toEqual(["2024-06-14T15:16:01.5"]);
    expect(timesOn("2026-03-01", "E0229 10:00:00.1").times).toEqual(["2024-02-29T10:00:00.1"]);
  });

  test("a year that the line tells elsewhere is no assumption", () => {
    expect(timesOn("2025-03-01", "Feb  6 12:14:14 lb [06/Feb/2009:12:14:14.655]")).toEqual({
      times: ["2009-02-06T12:14:14"],
      notes: "",
    });
  });

  test("one date can settle the order of all, and else there is a note", () => {
    expect(timesOn("2025-03-01", "01/02/2024 10:00:00", "25/02/2024 10:00:00")).toEqual({
      times: ["2024-02-01T10:00:00", "2024-02-25T10:00:00"],
      notes: "",
    });
    expect(timesOn("2025-03-01", "17/06/09 20:10:40", "17/06/10 20:10:40")).toEqual({
      times: ["2017-06-09T20:10:40", "2017-06-10T20:10:40"],
      notes: expect.stringMatching(/read year first, but could be day first/),
    });
  });
});

test("a stack trace belongs to the line above, so each error counts once", () => {
  const entry = [
    "2024-01-31 10:00:00 ERROR request failed",
    "Error: connect ECONNREFUSED",
    "    at connect (net.js:1:2)",
    "Traceback (most recent call last):",
    '  File "a.py", line 3, in error',
    "ValueError: since 2024-01-30 09:00:00",
    "2024-01-31 10:00:00 \tat com.example.Main.run(Main.java:7)",
    "",
  ];
  const records = recordsOf(repeated(...entry, ...times(3, () => "2024-01-31 10:00:01 INFO next")));
  expect(records.slice(11, 20).map(({ level, part_of }) => level ?? part_of)).toEqual([
    "ERROR",
    ...times(7, () => 12),
    "INFO",
  ]);
});

describe("fields", () => {
  test("each logfmt key is a column, and none takes the place of ours", () => {
    const text = String.raw`ts=2024-01-31T10:00:00Z level=warn msg="said \"no\" 3 times" n=7 v=3.10 line=9 e= n2="a=b"`;
    expect(recordsOf(repeated(text))[0]).toEqual({
      line: 1,
      text,
      time: "2024-01-31T10:00:00Z",
      level: "warn",
      pattern: 'said "no" <*> times',
      ts: "2024-01-31T10:00:00Z",
      msg: 'said "no" 3 times',
      n: 7,
      v: "3.10",
      "line~2": 9,
      n2: "a=b",
    });
  });

  test("pairs may follow a message, and a time may be a duration", () => {
    expect(recordsOf(repeated("2024-01-31 10:00:00 INFO done status=200 time=5ms"))[0]).toMatchObject({
      time: "2024-01-31T10:00:00",
      pattern: "done status=<*> time=<*>",
      status: 200,
      "time~2": "5ms",
    });
  });

  test("keys past the limit get a note", () => {
    const log = ingest(times(300, (i) => `level=info msg=up key${i}=1`));
    expect(log.total_columns).toBeLessThan(210);
    expect(log.notes.join()).toMatch(/first 200 keys/);
  });

  test.each([
    '10.0.0.1 - ann [10/Oct/2000:13:55:36 -0700] "GET /items/7?q=a HTTP/1.1" 404 23 "-" "curl/8"',
    '<134>Oct 10 13:55:36 lb haproxy[1]: 10.0.0.1:5 [10/Oct/2000:13:55:36.894] web app/a 0/0/-1/7/8 404 23 - - ---- 1/1/0/0/0 0/0 "GET /items/7?q=a HTTP/1.1"',
  ])("an access log tells each request: %s", (text) => {
    expect(recordsOf(repeated(text))[0]).toMatchObject({
      time: expect.stringMatching(/^2000-10-10T13:55:36/),
      pattern: "404 GET /items/<*>",
      method: "GET",
      path: "/items/7?q=a",
      status: 404,
      bytes: 23,
    });
  });
});

describe("patterns", () => {
  const names = ["ann", "bob", "cleo", "dan", "eve"];

  test("words that vary are masked, and words that tell the outcome are not", () => {
    const messages = names.flatMap((name, i) => [
      `user ${name} signed in from 10.0.0.${i}`,
      `${name} left the room ${names[(i + 2) % 5]}`,
      ...["started", "finished", "failed"].map((end) => `backup of /srv/${name} ${end}`),
      ...["up", "down"].map((state) => `link is ${state}`),
    ]);
    expect(patternsOf(messages)).toEqual([
      "<*> left the room <*>",
      "backup of <*> failed",
      "backup of <*> finished",
      "backup of <*> started",
      "link is down",
      "link is up",
      "user <*> signed in from <*>",
    ]);
  });

  test("a log too large to sample whole has the same patterns, and keeps a rare one apart", () => {
    const messages = times(60_000, (i) =>
      i === 31_000
        ? "job crashed took 1 ms"
        : i % 2
          ? `job ${i} took ${i % 97} ms`
          : `user ${names[i % 5]} sent id=${i} to [w-${i % 7}]`,
    );
    expect(patternsOf(messages)).toEqual([
      "job <*> took <*> ms",
      "job crashed took <*> ms",
      "user <*> sent id=<*> to [w-<*>]",
    ]);
  });
});

test.each([
  [
    "prose that quotes a log",
    [...times(40, (i) => `Step ${i} is done.`), ...times(5, () => "2024-01-31 10:00:00 INFO up")],
  ],
  ["source code", times(40, (i) => `console.error("ERROR: ${i}");`)],
  ["an interface", ["interface A {", ...times(40, () => "  error: string;"), "}"]],
  ["code that debugs", ["sub run {", ...times(40, (i) => (i % 8 ? "  step();" : "  DEBUG and warn;")), "}"]],
  ["a changelog", times(40, (i) => `## 1.${i}.0 (2024-01-31)`)],
  ["markup", times(40, (i) => `<path id="p${i}" d="M0 0" fill="none"/>`)],
  ["shell commands", times(40, (i) => `make CC=gcc JOBS=${i} all`)],
])("%s is no log", (_, lines) => {
  expect(ingest(lines).columns).toEqual(["line", "text"]);
});

test.each([
  [["main", "worker"]],
  [["main", "Signal Dispatcher", "pool-1-thread-3", "Test worker 2", "http-nio-8080-exec-1"]],
])("lines that differ only in their thread, of %j, have one pattern", (threads) => {
  const lines = Array.from({ length: 600 }, (_, i) => {
    const message = i % 7 === 0 ? "Cache was cleared" : `Order ${i} was saved`;
    return `2024-01-31 10:00:00 INFO [${threads[i % threads.length]}] ${message}`;
  });
  expect(spool(lines.join("\n")).sql("SELECT pattern, count(*) FROM t GROUP BY 1 ORDER BY 2").rows).toEqual([
    ["<*> Cache was cleared", 86],
    ["<*> Order <*> was saved", 514],
  ]);
});
