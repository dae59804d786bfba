const KEY = "spindl.token";

export function loadToken(): string | undefined {
  return sessionStorage.getItem(KEY) ?? localStorage.getItem(KEY) ?? undefined;
}

/** Keeps the token until the tab closes, or with `remember` until signing out. No token forgets it. */
export function storeToken(token: string | undefined, remember = false): void {
  sessionStorage.removeItem(KEY);
  localStorage.removeItem(KEY);
  if (token) (remember ? localStorage : sessionStorage).setItem(KEY, token);
}
