import { once } from "node:events";
import { Agent, type IncomingMessage, request } from "node:http";
import { json } from "node:stream/consumers";

/** Rejects with an error that has a `status` where the server answers with one. */
export type Call = <Answer>(method: string, path: string, body?: string | Buffer) => Promise<Answer>;

/** Calls a `termwise serve` over connections that stay open. */
export function httpCaller(url: URL): { call: Call; close(): void } {
  const agent = new Agent({ keepAlive: true });
  const key = process.env.TERMWISE_API_KEY;
  const headers = { "content-type": "application/json", ...(key && { authorization: `ApiKey ${key}` }) };

  async function call<Answer>(method: string, path: string, body?: string | Buffer): Promise<Answer> {
    const sent = request(url, { method, path, agent, headers }).end(body);
    const [response] = (await once(sent, "response")) as [IncomingMessage];
    const answer = (await json(response)) as Answer & { error?: { reason: string } };
    if (answer.error) throw Object.assign(new Error(answer.error.reason), { status: response.statusCode });
    return answer;
  }

  return { call, close: () => agent.destroy() };
}
