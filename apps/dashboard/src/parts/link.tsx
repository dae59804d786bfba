import type { ComponentProps, ReactNode } from "react";
import { hrefOf, navigate, type Params } from "../address.js";

/** A real link, so that it can be copied or opened in a new tab, which a plain click follows in place. */
export function Link({ to, ...rest }: { to: Params } & ComponentProps<"a">): ReactNode {
  return (
    <a
      {...rest}
      href={hrefOf(to)}
      onClick={(event) => {
        if (event.metaKey || event.ctrlKey || event.shiftKey || event.altKey) return;
        event.preventDefault();
        navigate(to);
        scrollTo(0, 0);
      }}
    />
  );
}
