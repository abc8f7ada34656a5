// Requests to the server. Addresses are relative, so each carries the key that is in the page's own.

export const words = document.body.dataset;

export class Refusal extends Error {
  constructor(lines, status = 0) {
    super(lines.join("\n"));
    Object.assign(this, { lines, status });
  }
}

async function ask(address, options) {
  const response = await fetch(address, options).catch(() => null);
  // After a restart the key is another.
  if (!response || response.status === 403) throw new Refusal([words.offline]);
  if (response.ok) return response;
  const { errors } = await response.json().catch(() => ({ errors: [words.tooLarge] }));
  throw new Refusal(errors, response.status);
}

export const get = async (path, query = {}) => (await ask(`${path}?${new URLSearchParams(query)}`)).json();

export async function post(path, revision, body = {}) {
  const content = body instanceof FormData
    ? { body }
    : { body: JSON.stringify(body), headers: { "Content-Type": "application/json" } };
  return (await ask(`${path}?revision=${revision}`, { method: "POST", ...content })).json();
}

// Fetched first, so that a failure is told and not saved as the file.
export async function download(kind) {
  const response = await ask(`download/${kind}`);
  const offered = response.headers.get("Content-Disposition");
  const [, encoded] = offered.match(/filename\*=UTF-8''([^;]+)/) ?? offered.match(/filename="?([^";]+)/);
  const link = document.createElement("a");
  Object.assign(link, { href: URL.createObjectURL(await response.blob()), download: decodeURIComponent(encoded) });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}
