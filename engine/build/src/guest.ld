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

  /* Guests never unwind. */
  /DISCARD/ : { *(.eh_frame .eh_frame_hdr) }
}

ASSERT(__zk_heap_end <= @SEGMENTS_END@,
  "the program and its heap do not fit in memory: lower heap-size under [package.metadata.zk]")

/* The hooks that a guest may define for itself. */
PROVIDE(sys_write = __zk_default_write);
PROVIDE(sys_alloc_words = __zk_default_alloc_words);
PROVIDE(sys_rand = __zk_default_rand);
