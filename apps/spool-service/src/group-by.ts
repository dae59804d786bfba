export { groupBy } from "@spindl/contracts";
