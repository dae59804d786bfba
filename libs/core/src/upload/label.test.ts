import fc from "fast-check";
import { expect, test } from "vitest";
import { labelOf } from "./label.js";

test.each([
  [{}, undefined],
  [
    { path: "/data/2024-01-31/orders_v2.csv", head: 10, tail: null },
    "path=/data/2024-01-31/orders_v2.csv head=10",
  ],
  [
    { author: "ann", max_tokens: 5, issueKey: "OPS-12", key: "a/b.txt" },
    "author=ann max_tokens=5 issueKey=OPS-12 key=a/b.txt",
  ],
  [{ sql: "SELECT *\n  FROM t WHERE a = 'x'" }, "sql=SELECT * FROM t WHERE a = 'x'"],
  [{ paths: ["a.txt", "b.txt"], filter: { open: true } }, "paths=[a.txt b.txt] filter={open=true}"],
  [{ url: "https://example.com:8443/@ann/posts?page=2" }, "url=https://example.com:8443/@ann/posts?page=2"],
  [{ q: "from:ann@example.com 請求書" }, "q=from:ann@example.com 請求書"],
  [{ command: "mkdir -p out && ls" }, "command=mkdir -p out && ls"],
  [{ page_id: "59833787-2cf9-4fdf-8782-e53db20768a5" }, "page_id=59833787-2cf9-4fdf-8782-e53db20768a5"],
  [{ url: "https://h/x?token=abc&page=2", password: 1234 }, "url=https://h/x?token=***&page=2 password=***"],
  [{ url: "postgres://ann:pw@db/shop" }, "url=postgres://***@db/shop"],
])("%j is labelled %s", (args, label) => {
  expect(labelOf("read", args)).toBe(label);
});

const SECRET = "hunter";
const NAMES =
  "password PGPASSWORD db_pass apiKey APIKey X-API-Key STRIPE_KEY client_secret accessToken auth Cookie";

test.each([
  ...NAMES.split(" ").flatMap((name) => [
    { [name]: SECRET },
    { options: { env: { [name]: [SECRET] } } },
    { headers: [{ name, value: SECRET }] },
    { headers: [[name, SECRET]] },
    { args: [`--${name}`, `my ${SECRET}`] },
    { body: JSON.stringify({ [name]: SECRET }) },
    { command: `curl -d ${JSON.stringify(JSON.stringify({ [name]: `my ${SECRET}` }))}` },
    { command: `${name}='my ${SECRET}' run --${name} ${SECRET} --${name}=${SECRET}` },
    { url: `https://example.com/?a=1&${name}=${SECRET}#${name}=${SECRET}` },
    { text: `user: ann\n${name}: my ${SECRET}` },
    { xml: `<${name}>${SECRET}</${name}>` },
  ]),
  ...[
    `mongodb+srv://ann:p@ss/${SECRET}@db/shop`,
    `redis://:${SECRET}@cache`,
    `https://${SECRET}@example.com/repo.git`,
    `ann:${SECRET}@tcp(db:3306)/shop`,
    `Server=db;Pwd=my ${SECRET};Database=shop`,
    `Driver=x;PWD={a;${SECRET}}`,
    `https://maps.example.com/?key=${SECRET}`,
    `https://example.com/?next=%2Fa%3Ftoken%3D${SECRET}`,
    `curl -H "Authorization: token ${SECRET}" -u ann:${SECRET} https://example.com`,
    `Cookie: a=1; b=${SECRET}`,
    `Bearer ${SECRET}`,
    `mysql -u root -p${SECRET} shop`,
    `sqlplus scott/${SECRET}@orcl`,
    `echo ${SECRET} | docker login --password-stdin`,
    `aws configure set aws_secret_access_key ${SECRET}`,
    `${"0123456789abcdef".repeat(2)}${SECRET}`,
    `redis-cli -a ${SECRET}`,
    `CREATE USER ann IDENTIFIED BY '${SECRET}'`,
    `ALTER ROLE ann PASSWORD 'it''s ${SECRET}'`,
    `-----BEGIN RSA PRIVATE KEY-----\n${`${SECRET}\n`.repeat(500)}`,
    `use ghp_${SECRET}${SECRET}`,
    `eyJhbGciOiJub25lIn0.${SECRET}.`,
    `https://hooks.example.com/services/T1/x8Kq2${SECRET}Zp4Lm9Rt`,
  ].map((text) => ({ input: text })),
  { command: "mysql", args: ["-p", SECRET] },
  { key: SECRET },
  { selector: "#password", text: SECRET },
])("the secret in %j is masked", (args) => {
  const label = labelOf("run", args);
  expect(label).toMatch(/\*\*[*…]/);
  expect(label).not.toContain(SECRET);
});

test("a secret is not shown where the reading of a long text stops in it", () => {
  const text = `${"x".repeat(980)}redis://ann:${SECRET}${SECRET}@cache`;
  expect(labelOf("run", { text })).not.toContain(SECRET);
});

test("the value that a tool for secrets is given is masked", () => {
  expect(labelOf("set_secret", { name: "db", value: SECRET })).toBe("name=db value=***");
});

test("a long argument keeps its ends, and leaves room for the others", () => {
  const label = labelOf("read", { path: `/home/${"deep/".repeat(100)}orders.csv`, sheet: "May" });
  expect(label).toMatch(/^path=\/home\/deep.*….*orders\.csv sheet=May$/);
});

test("any arguments give one short, well-formed line", () => {
  const value = fc.oneof(
    fc.jsonValue({ stringUnit: "binary" }),
    fc.string({ unit: "binary", maxLength: 3000, size: "max" }),
  );
  const isShortLine = (args) => /^[^\n\0\p{Surrogate}]{0,200}$/u.test(labelOf("t", args) ?? "");
  fc.assert(fc.property(fc.dictionary(fc.string(), value), isShortLine), { seed: 1, numRuns: 100 });
});
