import { TermwiseError } from "../errors.js";
import { type Budget, mebibytes, PAGE_BYTES, pagesFor } from "./budget.js";
import { type Address, type Kernels, kernelsFor } from "./kernels.js";

export const MAX_ARENA_BYTES = 2 ** 32;
const WASM_PAGE_BYTES = 65536;

const HIGH_WATER: Address = 16;
/** The kernels' look-up tables lie before it. */
const PAGE_TABLE: Address = 20 * 1024;

export type NumberArray =
  Uint8Array | Uint16Array | Uint32Array | Int32Array | Float32Array | Float64Array | BigInt64Array;

export interface ArrayType<Kind extends NumberArray> {
  new (buffer: SharedArrayBuffer, byteOffset: number, length: number): Kind;
  readonly BYTES_PER_ELEMENT: number;
}

/** Where something lies, in a form that crosses threads. */
export interface Place {
  arena: number;
  address: Address;
}

/**
 * One shared WebAssembly memory, as a thread sees it. It starts with a table of each page's owner: any thread can
 * claim pages for an owner, and the main thread frees all that an owner has, even after the thread that claimed died.
 */
export class Arena {
  readonly id: number;
  readonly memory: WebAssembly.Memory;
  readonly kernels: Kernels;
  readonly u32: Uint32Array;
  readonly f64: Float64Array;
  readonly i64: BigInt64Array;
  private readonly buffer: SharedArrayBuffer;
  private readonly budget: Budget;

  constructor(id: number, memory: WebAssembly.Memory, budget: Budget) {
    this.id = id;
    this.memory = memory;
    this.budget = budget;
    this.kernels = kernelsFor(memory);
    this.buffer = memory.buffer;
    this.u32 = new Uint32Array(this.buffer);
    this.f64 = new Float64Array(this.buffer);
    this.i64 = new BigInt64Array(this.buffer);
  }

  /** It has its full size at once: untouched pages cost nothing, and no thread has to learn of growth. */
  static create(id: number, bytes: number, budget: Budget): Arena {
    const pages = Math.ceil(bytes / WASM_PAGE_BYTES);
    try {
      const arena = new Arena(id, new WebAssembly.Memory({ initial: pages, maximum: pages, shared: true }), budget);
      arena.kernels.writeTables();
      return arena;
    } catch (cause) {
      if (!(cause instanceof RangeError)) throw cause;
      const message = `the system refused address space for an arena of ${mebibytes(bytes)}; check ulimit -v`;
      throw new TermwiseError("circuit_breaking_exception", message, { cause });
    }
  }

  claim(owner: number, bytes: number): Address {
    const pages = pagesFor(bytes);
    this.budget.charge(pages);
    const total = this.buffer.byteLength / PAGE_BYTES;
    // The last page stays free, so that no end address wraps to 0.
    const page = this.kernels.claimPages(
      PAGE_TABLE,
      HIGH_WATER,
      pagesFor(PAGE_TABLE + total * 4),
      total - 1,
      pages,
      owner,
    );
    if (page !== 0) return page * PAGE_BYTES;
    this.budget.refund(pages);
    throw new TermwiseError(
      "circuit_breaking_exception",
      `an arena of ${mebibytes(this.buffer.byteLength)}, which its segments and searches share, has no room for ${mebibytes(bytes)} more`,
    );
  }

  free(address: Address, bytes: number): void {
    this.kernels.freePages(PAGE_TABLE, address / PAGE_BYTES, pagesFor(bytes));
    this.budget.refund(pagesFor(bytes));
  }

  release(owner: number): void {
    this.budget.refund(this.kernels.releasePages(PAGE_TABLE, HIGH_WATER, owner));
  }

  /** Gives back the charge for every page, when the arena is dropped. An old OrdinalMap may still have some. */
  retire(): void {
    const owners = this.view(Uint32Array, PAGE_TABLE, this.u32[HIGH_WATER >>> 2]);
    this.budget.refund(owners.reduce((pages, owner) => pages + Number(owner !== 0), 0));
  }

  view<Kind extends NumberArray>(type: ArrayType<Kind>, address: Address, length: number): Kind {
    return new type(this.buffer, address, length);
  }

  /** A copy that outlives the arena's pages. */
  read<Kind extends NumberArray>(type: ArrayType<Kind>, address: Address, length: number): Kind {
    return this.view(type, address, length).slice() as Kind;
  }

  bytes(address: Address, length: number): Buffer {
    return Buffer.from(this.buffer, address, length);
  }

  write(address: Address, values: ArrayBufferView): void {
    this.view(Uint8Array, address, values.byteLength).set(
      new Uint8Array(values.buffer, values.byteOffset, values.byteLength),
    );
  }
}

/** The arenas that a thread knows, by id. */
export type Arenas = ReadonlyMap<number, Arena>;

export function arenaOf(arenas: Arenas, id: number): Arena {
  const arena = arenas.get(id);
  if (!arena) throw new TermwiseError("internal_error", `arena ${id} is gone`);
  return arena;
}
