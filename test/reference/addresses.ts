import { isIPv4, isIPv6 } from "node:net";
import { Refusal } from "./values.js";

const IPV4_PREFIX = 0xffffn;

/** An address as 128 bits, with IPv4 mapped into IPv6. */
export function parseAddress(text: string): bigint {
  if (isIPv4(text)) return text.split(".").reduce((bits, part) => (bits << 8n) | BigInt(part), IPV4_PREFIX);
  if (!isIPv6(text)) throw new Refusal(`not an address: ${text}`);
  const canonical = new URL(`http://[${text}]`).hostname.slice(1, -1);
  const [head, tail = []] = canonical.split("::").map((half) => half.split(":").filter(Boolean));
  const groups = [...head, ...Array(8 - head.length - tail.length).fill("0"), ...tail];
  return BigInt(`0x${groups.map((group) => group.padStart(4, "0")).join("")}`);
}

export function addressBytes(address: bigint): Buffer {
  return Buffer.from(address.toString(16).padStart(32, "0"), "hex");
}

export function formatAddress(address: bigint): string {
  const bytes = addressBytes(address);
  if (address >> 32n === IPV4_PREFIX) return bytes.subarray(12).join(".");
  return new URL(`http://[${bytes.toString("hex").match(/..../g)?.join(":")}]`).hostname.slice(1, -1);
}

/** The first address of a CIDR block, and the first after it. */
export function parseBlock(block: string): [bigint, bigint] {
  const [address, prefix] = block.split("/");
  const free = BigInt((isIPv4(address) ? 32 : 128) - Number(prefix));
  const first = (parseAddress(address) >> free) << free;
  return [first, first + (1n << free)];
}
