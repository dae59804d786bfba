import react from "@vitejs/plugin-react";
import { defineConfig } from "vite";

const service = process.env.SPOOLER_URL ?? "http://127.0.0.1:7700";

export default defineConfig({
  base: "./",
  plugins: [react()],
  resolve: { tsconfigPaths: true },
  build: {
    outDir: "../../dist/dashboard",
    emptyOutDir: true,
    // The Content-Security-Policy allows no data: addresses.
    assetsInlineLimit: 0,
  },
  server: {
    proxy: { "^/(trpc|export)": { target: service } },
  },
});
