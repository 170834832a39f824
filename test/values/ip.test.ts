import { isIP } from "node:net";
import fc from "fast-check";
import { expect, test } from "vitest";
import { formatIp, parseCidr, parseIp } from "../../src/values/ip.js";

test.each([
  ["192.168.0.1", "192.168.0.1"],
  ["::ffff:192.168.0.1", "192.168.0.1"],
  ["::FFFF:c0a8:1", "192.168.0.1"],
  ["::1.2.3.4", "::102:304"],
  ["2001:0DB8:0:0:1:0:0:1", "2001:db8::1:0:0:1"],
  ["2001:db8::1:1:1:1:1", "2001:db8:0:1:1:1:1:1"],
  ["1:0:0:2:0:0:0:3", "1:0:0:2::3"],
  ["fe80::1%eth0", "fe80::1"],
  ["::", "::"],
])("%s prints as %s", (text, printed) => {
  expect(formatIp(parseIp(text))).toBe(printed);
});

test("IPv4 is mapped into 16 bytes", () => {
  expect([...parseIp("1.2.0.255")]).toEqual([0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 255, 255, 1, 2, 0, 255]);
});

test.each([
  "",
  "1.2.3",
  "1.2.3.4.5",
  "01.2.3.4",
  "0x1.2.3.4",
  "256.1.1.1",
  "1..2.3",
  "1.2.3.4 ",
  "1::2::3",
  "::01.2.3.4",
])("%j is refused", (text) => {
  expect(() => parseIp(text)).toThrow(`"${text}" is not an IP address`);
});

test("accepts what Node.js accepts, and prints what reads back the same", () => {
  const mangled = fc
    .tuple(fc.oneof(fc.ipV4(), fc.ipV4Extended(), fc.ipV6()), fc.nat(50), fc.constantFrom("", "0", ".", ":", "f"))
    .map(([text, position, character]) => text.slice(0, position) + character + text.slice(position + 1));
  fc.assert(
    fc.property(fc.oneof(fc.ipV6(), mangled), (text) => {
      if (isIP(text)) expect(parseIp(formatIp(parseIp(text)))).toEqual(parseIp(text));
      else expect(() => parseIp(text)).toThrow("is not an IP address");
    }),
    { numRuns: 3000 },
  );
});

test.each([
  ["10.1.2.3/9", "10.0.0.0", "10.127.255.255"],
  ["0.0.0.0/0", "0.0.0.0", "255.255.255.255"],
  ["1.2.3.4/32", "1.2.3.4", "1.2.3.4"],
  ["2001:db8::/33", "2001:db8::", "2001:db8:7fff:ffff:ffff:ffff:ffff:ffff"],
])("the block %s", (text, first, last) => {
  expect(parseCidr(text)).toEqual({ first: parseIp(first), last: parseIp(last) });
});

test.each(["10.0.0.0", "10.0.0.0/33", "::/129", "10.0.0.0/-1", "10/8", "/8"])("the block %s is refused", (text) => {
  expect(() => parseCidr(text)).toThrow(`"${text}"`);
});
