import react from "@vitejs/plugin-react";
import { defaultClientConditions, defineConfig } from "vite";

/** Where `npm run dev` finds a running `colortrace localnet`. */
const localnet = process.env.COLORTRACE_WEB;

export default defineConfig({
  // Relative addresses let the built files be served from any folder.
  base: "./",
  // One file of about 160 kB, once it is compressed.
  build: { chunkSizeWarningLimit: 600 },
  plugins: [react()],
  resolve: { conditions: ["colortrace-source", ...defaultClientConditions] },
  server: { proxy: localnet === undefined ? {} : { "/network.json": localnet } },
});
