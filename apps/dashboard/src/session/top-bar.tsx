import { type ReactNode, useLayoutEffect, useState } from "react";
import { useParams } from "../address.js";
import { Button } from "../parts/controls.js";
import { Link } from "../parts/link.js";

const THEME_KEY = "spindl.theme";

function ThemeSwitch(): ReactNode {
  // An empty theme follows the system's.
  const [theme, setTheme] = useState(() => localStorage.getItem(THEME_KEY) ?? "");
  useLayoutEffect(() => {
    document.documentElement.dataset.theme = theme;
    localStorage.setItem(THEME_KEY, theme);
  }, [theme]);
  const toggle = (): void => {
    const opposite = matchMedia("(prefers-color-scheme: dark)").matches ? "light" : "dark";
    setTheme(theme === opposite ? "" : opposite);
  };
  return (
    <Button className="quiet row" onClick={toggle}>
      <svg viewBox="0 0 16 16" width={16} height={16} role="img">
        <title>Light or dark</title>
        <circle cx={8} cy={8} r={7} fill="none" stroke="currentColor" strokeWidth={1.5} />
        <path d="M8 1a7 7 0 0 1 0 14z" fill="currentColor" />
      </svg>
    </Button>
  );
}

export function TopBar({ children }: { children: ReactNode }): ReactNode {
  const isSql = useParams().has("sql");
  return (
    <header className="top-bar row">
      <Link to={{}} className="brand row" title="All spools">
        <img src="./icon.svg" alt="" width={24} height={24} />
        <span>spindl</span>
      </Link>
      <nav className="sections" aria-label="Sections">
        <Link to={{}} aria-current={isSql ? undefined : "true"} className="wide-only">
          Spools
        </Link>
        <Link to={{ sql: "" }} aria-current={isSql ? "true" : undefined}>
          SQL
        </Link>
      </nav>
      {children}
      <ThemeSwitch />
    </header>
  );
}
