// Stands in for the page's `lanes/server.js`, under Node. It reads an answer's timing alone.
import { Agent, request } from "node:http";

const agent = new Agent({ keepAlive: true });
const headers = { "Content-Type": "application/json", "Accept-Encoding": "gzip, br, zstd" };

export class Refusal extends Error {}

export function ask({ port }, name, body) {
  const options = { host: "127.0.0.1", port, path: `/api/${name}`, method: "POST", agent, headers };
  return new Promise((resolve) => {
    const finished = ({ statusCode, headers }) => {
      if (statusCode !== 200) return resolve(null);
      const [work, stay] = [headers["server-timing"].split("dur=")[1], headers["refugia-stay"]];
      resolve({ link: body.scene.made, live: {}, work: Number(work), stay: Number(stay) });
    };
    request(options, (response) => response.resume().on("end", () => finished(response)))
      .on("error", () => resolve(null))
      .end(JSON.stringify(body));
  });
}
