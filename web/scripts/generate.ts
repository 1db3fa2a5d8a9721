import { writeFileSync } from "node:fs";
import { GENERATED_FILE, protocolSource } from "./protocolSource.ts";

writeFileSync(GENERATED_FILE, await protocolSource());
