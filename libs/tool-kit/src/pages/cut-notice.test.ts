import { expect, test } from "vitest";
import { cutNoticeInText } from "./cut-notice.js";

const BODY = "Some text.\n".repeat(100);

test.each([
  `${BODY}Content truncated. Call again with a start_index of 20000`,
  `${BODY}in mid-senten Content truncated. Call again with a start_index of 20000`,
  `${BODY}<error>Content truncated. Call the fetch tool with a start_index of 5000.</error>\n`,
  `${BODY}half a wo... [truncated]`,
  `${BODY}... (output truncated after 100 lines)`,
  `${BODY}Note: results were limited to 100 rows`,
  `${BODY}... and 1,200 more rows`,
  `Showing first 100 of 4,512 rows\n${BODY}`,
  '[{"id":1}]\n\n[Results truncated]',
  '{"total_count":9,"incomplete_results":true,"items":[]}',
  '{"rows":[],"meta":{"isTruncated":true}}',
  '{"content":"A long page. [Content truncated]"}',
])("%# was cut", (text) => {
  expect(cutNoticeInText(text)).toBeDefined();
});

test.each([
  BODY,
  `${BODY}The output truncated by the printer was lost.`,
  `${BODY}12:00:01 INFO [db] table truncated`,
  `${BODY}Truncated cones have two faces.`,
  `${BODY}console.log("output truncated");`,
  `${BODY}[Output truncated]\n${BODY}`,
  `${BODY}Showing 100 of 100 rows`,
  "id,note\n1,long [truncated]\n2,longer [truncated]",
  '[{"id":1,"truncated":true}]',
  '{"tweets":[{"id":1,"truncated":true}],"truncated":false}',
  '{"rows":[],"avatar":{"truncated":true}}',
  '{"id":1,"truncated":true}\n{"id":2,"truncated":true}',
])("%# was not", (text) => {
  expect(cutNoticeInText(text)).toBeUndefined();
});
