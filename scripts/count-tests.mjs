// Sums the reports that the suites wrote to a folder. Each argument after it names a check that failed.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";

const [folder, ...failedChecks] = process.argv.slice(2);
const reports = readdirSync(folder).map((file) => JSON.parse(readFileSync(join(folder, file), "utf8")));
const sum = (field) => reports.reduce((total, report) => total + report[field], 0);
const failed = Math.max(sum("numFailedTests"), failedChecks.length);

if (failedChecks.length > 0) console.log(`Failed: ${failedChecks.join(", ")}`);
console.log(`${sum("numPassedTests")} passed, ${failed} failed`);
process.exitCode = failed > 0 || reports.length === 0 ? 1 : 0;
