import { createSpoolClient, type SpoolClient, SpoolError } from "@spindl/contracts/client";
import { QueryCache, QueryClient, QueryClientProvider, useQuery } from "@tanstack/react-query";
import { type ReactNode, useMemo, useState } from "react";
import { Button } from "../parts/controls.js";
import { Failure, Loading } from "../parts/states.js";
import { SERVICE_URL, SessionContext } from "./session.js";
import { loadToken, storeToken } from "./stored-token.js";
import { TokenForm } from "./token-form.js";
import { TopBar } from "./top-bar.js";

const isUnauthorized = (error: unknown): boolean =>
  error instanceof SpoolError && error.code === "UNAUTHORIZED";

function createCache(): QueryClient {
  const cache: QueryClient = new QueryClient({
    queryCache: new QueryCache({
      // A token may be revoked at any time, and asking again who we are leads back to the form.
      onError(error, { queryKey }) {
        if (isUnauthorized(error) && queryKey[0] !== "whoami")
          cache.invalidateQueries({ queryKey: ["whoami"] });
      },
    }),
    defaultOptions: {
      queries: {
        // A spool never changes, so an answer stays right.
        staleTime: Number.POSITIVE_INFINITY,
        // A service on this machine is within reach even when the browser counts as offline.
        networkMode: "always",
        retry: (failures, error) => failures < 2 && error instanceof SpoolError && error.retryable,
        retryDelay: 500,
      },
      mutations: { networkMode: "always" },
    },
  });
  return cache;
}

/** Shows its children once the service accepts the caller, and until then asks for a token. */
export function SessionGate({ children }: { children: ReactNode }): ReactNode {
  const [access, setAccess] = useState(() => ({ token: loadToken(), allOwners: false, turn: 0 }));
  // Each identity has a cache of its own, so that none sees what another fetched.
  const { client, cache } = useMemo(() => {
    const { token, allOwners } = access;
    return { client: createSpoolClient({ url: SERVICE_URL, token, allOwners }), cache: createCache() };
  }, [access]);
  const signIn = (token?: string, remember?: boolean): void => {
    storeToken(token, remember);
    setAccess({ token, allOwners: false, turn: access.turn + 1 });
  };

  return (
    <QueryClientProvider key={access.turn} client={cache}>
      <Gate
        client={client}
        hasToken={access.token !== undefined}
        allOwners={access.allOwners}
        onAllOwners={(allOwners) => setAccess({ ...access, allOwners, turn: access.turn + 1 })}
        onToken={signIn}
      >
        {children}
      </Gate>
    </QueryClientProvider>
  );
}

interface GateProps {
  client: SpoolClient;
  hasToken: boolean;
  allOwners: boolean;
  onAllOwners(allOwners: boolean): void;
  onToken(token?: string, remember?: boolean): void;
  children: ReactNode;
}

function Gate({ client, hasToken, allOwners, onAllOwners, onToken, children }: GateProps): ReactNode {
  const asked = useQuery({ queryKey: ["whoami"], queryFn: ({ signal }) => client.whoami({ signal }) });
  const refused = isUnauthorized(asked.error);
  const whoami = refused ? undefined : asked.data;
  const session = useMemo(() => whoami && { client, whoami }, [client, whoami]);

  return (
    <>
      <TopBar>
        {whoami?.role === "admin" && (
          <label className="check">
            <input type="checkbox" checked={allOwners} onChange={() => onAllOwners(!allOwners)} />
            All owners
          </label>
        )}
        {whoami?.name && (
          <span className="identity muted">
            {whoami.name} · {whoami.workspace} <span className="badge">{whoami.role}</span>
          </span>
        )}
        {whoami && hasToken && (
          <Button className="quiet" onClick={() => onToken()}>
            Sign out
          </Button>
        )}
      </TopBar>
      <main>
        {session && <SessionContext value={session}>{children}</SessionContext>}
        {refused && <TokenForm refusal={hasToken ? asked.error?.message : undefined} onToken={onToken} />}
        {!session && !refused && (asked.error ? <Failure of={asked} /> : <Loading />)}
      </main>
    </>
  );
}
