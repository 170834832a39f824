import { illegalArgument, quote } from "../errors.js";
import { ipaddr, net } from "./libraries.js";

/** An IPv4 address is kept in the last four bytes of `::ffff:0:0`. */
const IPV4_START = 12;

/** Four decimal numbers and nothing else. Unlike ipaddr.js, it takes no octal, hexadecimal or short form. */
function readIpv4(text: string): Uint8Array | undefined {
  const bytes = new Uint8Array(16);
  let index = IPV4_START;
  let value = -1;
  for (let i = 0; i < text.length; i++) {
    const code = text.charCodeAt(i);
    if (code >= 48 && code <= 57 && value !== 0) {
      value = Math.max(value, 0) * 10 + code - 48;
      if (value > 255) return undefined;
    } else if (code === 46 && value >= 0 && index < 15) {
      bytes[index++] = value;
      value = -1;
    } else return undefined;
  }
  if (index !== 15 || value < 0) return undefined;
  bytes[10] = 0xff;
  bytes[11] = 0xff;
  bytes[15] = value;
  return bytes;
}

function readIpv6(text: string): Uint8Array | undefined {
  if (!net().isIPv6(text)) return undefined;
  // A scope such as "%eth0" is dropped. A dotted tail becomes hexadecimal, as ipaddr.js takes "::1.2.3.4" for IPv4.
  const address = text.replace(/%.*/, "").replace(/\d+\.[\d.]+$/, (tail) => {
    const [a, b, c, d] = tail.split(".").map(Number);
    return `${(a * 256 + b).toString(16)}:${(c * 256 + d).toString(16)}`;
  });
  return Uint8Array.from(ipaddr().IPv6.parse(address).toByteArray());
}

/** The 16 bytes of an address, which sort as Elasticsearch sorts addresses. */
export function parseIp(text: string): Uint8Array {
  const bytes = readIpv4(text) ?? readIpv6(text);
  if (!bytes) throw illegalArgument(`${quote(text)} is not an IP address`);
  return bytes;
}

function isIpv4(bytes: Uint8Array): boolean {
  for (let i = 0; i < 10; i++) if (bytes[i] !== 0) return false;
  return bytes[10] === 0xff && bytes[11] === 0xff;
}

/** Dotted for IPv4, and as RFC 5952 recommends for IPv6. */
export function formatIp(bytes: Uint8Array): string {
  if (isIpv4(bytes)) return `${bytes[12]}.${bytes[13]}.${bytes[14]}.${bytes[15]}`;
  return new (ipaddr().IPv6)(Array.from(bytes)).toRFC5952String();
}

/** The lowest and highest address of a block such as `10.0.0.0/8`. Bits past the prefix are ignored. */
export function parseCidr(text: string): { first: Uint8Array; last: Uint8Array } {
  const [, address = "", length] = /^([^/]+)\/(\d{1,3})$/.exec(text) ?? [];
  const ipv4 = readIpv4(address);
  const bytes = ipv4 ?? readIpv6(address);
  if (!bytes) throw illegalArgument(`${quote(text)} is not a CIDR block like "10.0.0.0/8" or "2001:db8::/32"`);
  const prefix = Number(length) + (ipv4 ? 8 * IPV4_START : 0);
  if (prefix > 128) throw illegalArgument(`the prefix of ${quote(text)} is longer than ${ipv4 ? 32 : 128} bits`);
  const hostBits = (index: number): number => 0xff >> Math.min(Math.max(prefix - 8 * index, 0), 8);
  return {
    first: bytes.map((byte, index) => byte & ~hostBits(index)),
    last: bytes.map((byte, index) => byte | hostBits(index)),
  };
}
