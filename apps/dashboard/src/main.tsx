import { StrictMode } from "react";
import { createRoot } from "react-dom/client";
import { App } from "./app.js";
import { SessionGate } from "./session/session-gate.js";
import "./styles/base.css";
import "./styles/controls.css";
import "./styles/layout.css";
import "./styles/tables.css";
import "./styles/charts.css";
import "./styles/overview.css";
import "./styles/spool.css";
import "./styles/side-panel.css";
import "./styles/text.css";
import "./styles/sql.css";

createRoot(document.getElementById("root") as HTMLElement).render(
  <StrictMode>
    <SessionGate>
      <App />
    </SessionGate>
  </StrictMode>,
);
