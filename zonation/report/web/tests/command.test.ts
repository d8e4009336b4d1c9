import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { test } from "node:test";
import { folderOf, quoted, quotedForCmd } from "../src/choice/command";

test("a shell takes each word as it is", { skip: process.platform === "win32" }, () => {
  for (const word of ["npv>=1", "it's $HOME", 'a "b" `c`', "=<i>$(pine) 'x' $_", "plain/path-1"]) {
    assert.equal(execFileSync("sh", ["-c", `printf %s ${quoted(word)}`], { encoding: "utf8" }), word);
  }
});

test("so does cmd.exe", () => {
  assert.equal(quotedForCmd("my plans\\it's.toml"), '"my plans\\it\'s.toml"');
  assert.equal(quotedForCmd("a&b (2)^"), '"a&b (2)^"');
  assert.equal(quotedForCmd("50%PATH%x"), '"50"^%"PATH"^%"x"');
  assert.equal(quotedForCmd("D:\\a b\\%"), '"D:\\a b\\\\"^%');
  assert.equal(quotedForCmd("npv>=1"), '"npv>=1"');
});

test("the folder is the one that the page was opened from", () => {
  assert.equal(folderOf(new URL("file:///C:/my%20plans/front/report.html#by=aims")), "C:/my plans/front");
  assert.equal(folderOf(new URL("file://server/share/report.html")), "//server/share");
  assert.equal(folderOf(new URL("https://example.invalid/report.html")), ".");
});
