const KEY = "spindl.token";

/** `spindl open` gives a token in the address's fragment. It is kept for this tab, and taken out of view. */
function adoptGivenToken(): void {
  const token = new URLSearchParams(location.hash.slice(1)).get("token");
  if (!token) return;
  sessionStorage.setItem(KEY, token);
  history.replaceState(null, "", location.pathname + location.search);
}

export function loadToken(): string | undefined {
  adoptGivenToken();
  return sessionStorage.getItem(KEY) ?? localStorage.getItem(KEY) ?? undefined;
}

/** Keeps the token until the tab closes, or with `remember` until signing out. `undefined` forgets it. */
export function storeToken(token: string | undefined, remember = false): void {
  sessionStorage.removeItem(KEY);
  localStorage.removeItem(KEY);
  if (token) (remember ? localStorage : sessionStorage).setItem(KEY, token);
}
