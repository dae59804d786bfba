import { type ReactNode, useState } from "react";

interface Props {
  /** Why the last token was refused. */
  refusal?: string;
  onToken(token: string, remember: boolean): void;
}

export function TokenForm({ refusal, onToken }: Props): ReactNode {
  const [token, setToken] = useState("");
  const [remember, setRemember] = useState(false);
  return (
    <form
      className="card stack token-form"
      onSubmit={(event) => {
        event.preventDefault();
        onToken(token.trim(), remember);
      }}
    >
      <h1>This service needs a token</h1>
      <label className="field">
        Token
        <input
          type="password"
          required
          // biome-ignore lint/a11y/noAutofocus: the screen has nothing else to do
          autoFocus
          pattern="\s*[!-~][ -~]*"
          title="A token has only plain letters, digits and punctuation."
          value={token}
          onChange={(event) => setToken(event.target.value)}
        />
      </label>
      {refusal && (
        <p role="alert" className="danger">
          {refusal}
        </p>
      )}
      <label className="check">
        <input type="checkbox" checked={remember} onChange={() => setRemember(!remember)} />
        Remember on this device
      </label>
      <button type="submit" className="primary">
        Sign in
      </button>
      <p className="muted">
        On your local service, <code>spindl open</code> signs you in. For a shared one, run this where it
        runs:
      </p>
      <pre className="snippet">spindl token create --name me --role read</pre>
    </form>
  );
}
