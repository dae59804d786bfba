// The containers' health check: `node deploy/healthy.mjs URL`. The image has no curl, and Podman 4 would split
// a script for `node -e` at its spaces.
import { get } from "node:http";

get(process.argv[2], ({ statusCode }) => process.exit(statusCode === 200 ? 0 : 1));
