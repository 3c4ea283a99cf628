/* The layout of a guest: code, constants, variables and the heap, each a segment of its own. */

ENTRY(_start)

PHDRS {
  text   PT_LOAD FLAGS(5);
  rodata PT_LOAD FLAGS(4);
  data   PT_LOAD FLAGS(6);
  heap   PT_LOAD FLAGS(6);
  stack  PT_GNU_STACK FLAGS(6);
}

SECTIONS {
  . = @SEGMENTS_START@;
  .text : { *(.text._start) *(.text .text.*) } :text

  /* Segments start on pages, so that Linux emulators can map them too. */
  . = ALIGN(0x1000);
  .rodata : { *(.srodata .srodata.* .rodata .rodata.* .data.rel.ro .data.rel.ro.*) } :rodata

  . = ALIGN(0x1000);
  .data : { *(.sdata .sdata.* .data .data.*) } :data
  .bss : { *(.sbss .sbss.* .bss .bss.* COMMON) } :data

  .heap ALIGN(0x1000) (NOLOAD) : {
    __zk_heap_start = .;
    . += __zk_heap_size;
    __zk_heap_end = .;
  } :heap

  /* Guests never unwind. */
  /DISCARD/ : { *(.eh_frame .eh_frame_hdr) }
}

ASSERT(__zk_heap_end <= @SEGMENTS_END@,
  "the program and its heap do not fit in memory: lower heap-size under [package.metadata.zk]")

/* The hooks that a guest may define for itself. */
PROVIDE(sys_write = __zk_default_write);
PROVIDE(sys_alloc_words = __zk_default_alloc_words);
PROVIDE(sys_rand = __zk_default_rand);
