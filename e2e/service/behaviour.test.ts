import { behavesAsSpoolService } from "./behaviour.js";
import { sqlite } from "./deployment.js";

behavesAsSpoolService(sqlite);
