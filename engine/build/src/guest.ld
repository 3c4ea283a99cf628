/* The layout of a guest: code, constants, variables and the heap, each a segment of its own. */

ENTRY(_start)

/* There is no PHDRS command, as LLD would then leave the size of the stack out of the ELF. */
SECTIONS {
  . = @SEGMENTS_START@;
  .text : { *(.text .text.*) }

  /* Segments start on pages, so that Linux emulators can map them too. */
  . = ALIGN(0x1000);
  .rodata : { *(.srodata .srodata.* .rodata .rodata.* .data.rel.ro .data.rel.ro.*) }

  . = ALIGN(0x1000);
  .data : { *(.sdata .sdata.* .data .data.*) }
  .bss : { *(.sbss .sbss.* .bss .bss.* COMMON) }

  /* A load address, though the usual one, starts a new segment. */
  . = ALIGN(0x1000);
  .heap (NOLOAD) : AT(ADDR(.heap)) {
    __zk_heap_start = .;
    . += __zk_heap_size;
    __zk_heap_end = .;
  }

  /* Guests never unwind, and the linker's version should not change the file. */
  /DISCARD/ : { *(.eh_frame .eh_frame_hdr .comment) }
}

ASSERT(__zk_heap_end <= @SEGMENTS_END@,
  "the program and its heap do not fit in memory: lower heap-size under [package.metadata.zk]")

/* The hooks that a guest may define for itself. */
PROVIDE(sys_write = __zk_default_write);
PROVIDE(sys_alloc_words = __zk_default_alloc_words);
PROVIDE(sys_rand = __zk_default_rand);

/* What the crate getrandom calls: version 0.2, then 0.3 and later. */
PROVIDE(__getrandom_custom = __zk_default_getrandom);
PROVIDE(__getrandom_v03_custom = __zk_default_getrandom);

/* What C code may call, unless the guest brings a C library. */
PROVIDE(malloc = __zk_default_malloc);
PROVIDE(calloc = __zk_default_calloc);
PROVIDE(realloc = __zk_default_realloc);
PROVIDE(free = __zk_default_free);
PROVIDE(abort = __zk_default_abort);
