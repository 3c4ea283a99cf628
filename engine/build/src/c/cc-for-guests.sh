#!/bin/sh
# The C and C++ compiler as build scripts see it in a guest build: ZK_CC, held to the guest's
# instructions, with the headers beside this script and with no folder recorded in its output.
if [ -z "$ZK_CC" ]; then
    echo "$CARGO_PKG_NAME" >"$ZK_CC_WANTED"
    echo "error: there is no C compiler for RISC-V guests" >&2
    exit 1
fi
sysroot=${0%/*}
package=$CARGO_PKG_NAME-$CARGO_PKG_VERSION
cd -P . || exit

# The last of each flag counts.
case $("$ZK_CC" --version) in
# As for Rust: LLVM 22 miscompiles some products by a hoisted constant.
*clang*) set -- "$@" --target=riscv32-unknown-elf -Qunused-arguments -mllvm -disable-constant-hoisting ;;
esac
set -- "$@" -march=rv32im -mabi=ilp32 -fno-pic -ffreestanding -fbuiltin -isystem "$sysroot/include"
map=-ffile-prefix-map
set -- "$@" "$map=$sysroot=/rustc" "$map=$PWD=/cargo/$package"
[ -z "$CARGO_MANIFEST_DIR" ] || set -- "$@" "$map=$CARGO_MANIFEST_DIR=/cargo/$package"
[ -z "$OUT_DIR" ] || set -- "$@" "$map=$OUT_DIR=/cargo/$package/out"
exec "$ZK_CC" -g1 "$@"
