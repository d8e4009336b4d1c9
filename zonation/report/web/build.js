// Bundles the modules, and the libraries that they use, into the one script that each report holds.
import { readFileSync, writeFileSync } from "node:fs";
import { build } from "esbuild";

const { outputFiles, metafile } = await build({
  entryPoints: ["src/main.tsx"],
  bundle: true,
  minify: true,
  format: "esm",
  target: "es2022",
  lineLimit: 500,
  legalComments: "none",
  metafile: true,
  write: false,
});

// Each library's licence asks that its notice goes wherever its code does. Many share their wording.
const used = Object.entries(Object.values(metafile.outputs)[0].inputs).filter(([, input]) => input.bytesInOutput);
const libraries = new Set(used.flatMap(([path]) => path.match(/node_modules\/([^/]+)/)?.[1] ?? []));
const notices = new Map();
for (const name of [...libraries].sort()) {
  const notice = readFileSync(`node_modules/${name}/LICENSE`, "utf8").replace(/\s+/g, " ").trim();
  notices.set(notice, [...(notices.get(notice) ?? []), name]);
}
const credits = [...notices].map(([notice, names]) => `// ${names.join(", ")}: ${notice}\n`);
const banner = "// Made by `npm run build` from zonation/report/web. Edit the modules there.\n";
writeFileSync("../assets/page.js", banner + credits.join("") + outputFiles[0].text);
