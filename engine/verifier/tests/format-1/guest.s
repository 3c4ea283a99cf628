# The program of the stored proofs. Its input is two words: which run to make, and a seed in s1.
# It logs all that it commits, so QEMU shows the same bytes.

    .option norelax

    .macro syscall number
    li a7, \number
    ecall
    .endm

    # No path holds a call, so this ends one.
    .macro end_path
    syscall 0x602
    .endm

    # Mixes t0 into s1.
    .macro mix operation:vararg
    \operation
    add s1, s1, t0
    .endm

    # A branch that is taken, and one that is not.
    .macro both branch, a, b, c, d
    \branch \a, \b, 1f
    unimp
1:  \branch \c, \d, _start
    .endm

    .text
    .globl _start
_start:
    lui t0, 0x30000
    lw s0, 0(t0)
    lw s1, 4(t0)
    li t0, 2
    beqz s0, one_shard
    bltu s0, t0, shards
    beq s0, t0, fused
    j precompiles

# Commits the square of the seed and one more byte, and fails with a code of two limbs.
one_shard:
    mul a0, s1, s1
    jal commit
    la a1, shown
    sb s1, 0(a1)
    li a0, 1
    li a2, 1
    syscall 64
    mv a0, s1
    syscall 0x601
    li a0, 0x10007
    syscall 93

# Fills 24 blocks downwards, so that they are not initialised where they are first used. Then
# reads them upwards, and ends with a word from the stack.
shards:
    sw s1, -4(sp)
    mv a0, s1
    jal commit
    la s2, blocks
    addi s3, s2, 24 * 32
    mv s4, s3
1:  addi s4, s4, -32
    mix mul t0, s1, s1
    addi s1, s1, 1
    sw s1, 12(s4)
    bne s4, s2, 1b
    mv a0, s1
    jal commit
1:  mix lw t0, 12(s4)
    addi s4, s4, 32
    bne s4, s3, 1b
    lw t0, -4(sp)
    xor a0, s1, t0
    jal commit
    j succeed

# Every instruction, in three paths that run equally often. Then a short loop that runs less often.
fused:
    li s2, 100000
    la s3, blocks
    addi s4, s3, 4
    li s5, -5
    li s6, 0x9e3779b9
arithmetic:
    mul s1, s1, s6
    srli t1, s1, 13
    mix sub t0, s2, t1
    mix and t0, s6, t1
    mix or t0, s6, t1
    mix xor t0, s1, t1
    mix sll t0, s6, t1
    mix srl t0, s6, t1
    mix sra t0, s6, t1
    mix slt t0, s1, s6
    mix sltu t0, zero, s1
    mix andi t0, s1, 0x5a5
    mix ori t0, t1, -256
    mix xori t0, t1, -1
    mix slti t0, s1, -7
    mix sltiu t0, t1, 2000
    mix slli t0, t1, 17
    mix srai t0, s1, 3
    mix mulh t0, s1, s6
    mix mulhsu t0, s1, s6
    mix mulhu t0, s1, s6
    mix div t0, s1, s5
    mix divu t0, s1, s2
    mix rem t0, s1, t1
    mix remu t0, s1, zero
    end_path
    # The two pointers alias, which only the bus can know.
    sw s1, 4(s3)
    sw s2, 8(s3)
    mix lw t0, 4(s3)
    sb s2, 1(s4)
    sh s1, 2(s4)
    mix lb t0, 5(s3)
    mix lbu t0, 7(s3)
    mix lh t0, 6(s3)
    mix lhu t0, 0(s4)
    lw zero, 8(s3)
    end_path
    both beq, s5, s5, s5, zero
    both bne, s2, zero, s6, s6
    both blt, s5, s2, s2, s5
    both bge, s2, s5, s6, zero
    both bltu, s2, s5, s5, s2
    both bgeu, s5, s6, zero, s2
    jal constants
    end_path
    addi s2, s2, -1
    bnez s2, arithmetic

    li s2, 40000
1:  mix mulhu t0, s1, s6
    addi s2, s2, -1
    bnez s2, 1b
    mv a0, s1
    jal commit
    j succeed

constants:
    mix lui t0, 0xfedcb
    mix auipc t0, 0x12345
    fence
    ret

# Commits SHA-256 of "abc", as words; BLAKE2b of "abc"; and a product modulo 2^255 - 19.
precompiles:
    la a0, sha256
    la a1, sha256_block
    syscall 0x615
    la a0, blake2b
    la a1, blake2b_block
    la a2, blake2b_count
    syscall 0x617
    la a0, product
    la a1, sha256
    la a2, blake2b
    la a3, modulus
    syscall 0x618
    la s2, sha256
    la s3, modulus
1:  lw a0, 0(s2)
    jal commit
    addi s2, s2, 4
    bne s2, s3, 1b

succeed:
    li a0, 0
    syscall 93

# Logs and commits a0.
commit:
    la a1, shown
    sw a0, 0(a1)
    li a0, 1
    li a2, 4
    syscall 64
    lw a0, 0(a1)
    syscall 0x600
    ret

    .data
    .balign 32
sha256:
    .word 0x6a09e667, 0xbb67ae85, 0x3c6ef372, 0xa54ff53a
    .word 0x510e527f, 0x9b05688c, 0x1f83d9ab, 0x5be0cd19
blake2b:
    .quad 0x6a09e667f3bcc908 ^ 0x01010040, 0xbb67ae8584caa73b
    .quad 0x3c6ef372fe94f82b, 0xa54ff53a5f1d36f1
    .quad 0x510e527fade682d1, 0x9b05688c2b3e6c1f
    .quad 0x1f83d9abfb41bd6b, 0x5be0cd19137e2179
product:
    .zero 32
modulus:
    .quad -19, -1, -1, 0x7fffffffffffffff
sha256_block:
    .ascii "abc"
    .byte 0x80
    .zero 59
    .byte 24
blake2b_block:
    .ascii "abc"
    .zero 125
blake2b_count:
    .quad 3, 0, -1, 0
shown:
    .word 0

    .bss
    .balign 32
blocks:
    .zero 24 * 32
