// This module sends requests to the server. Addresses are relative, so each carries the token.

export class Refusal extends Error {
  constructor({ file, key, cause }, status) {
    super([file, key, cause].filter(Boolean).join(": "));
    Object.assign(this, { key, status });
  }
}

async function post(address, body, type, keepalive = false) {
  let response;
  try {
    response = await fetch(address, { method: "POST", body, headers: { "Content-Type": type }, keepalive });
  } catch {
    throw new Refusal({ cause: "The workbench does not answer. Start synth serve again: it offers your unsaved work." }, 0);
  }
  if (response.ok) return response.json();
  const isJson = response.headers.get("Content-Type")?.includes("json");
  throw new Refusal(isJson ? (await response.json()).refused : { cause: await response.text() }, response.status);
}

export function ask(action, fields = {}, keepalive = false) {
  return post(`api/${action}`, JSON.stringify(fields), "application/json", keepalive);
}

/** Keep a table beside the document `file`, and return the name that it got. */
export function upload(file, name, content) {
  return post(`upload?${new URLSearchParams({ file, name })}`, content, "application/octet-stream");
}

export const addressOf = (name) => `files/${name.split("/").map(encodeURIComponent).join("/")}`;
