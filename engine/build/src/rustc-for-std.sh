#!/bin/sh
# The compiler as cargo sees it while building the standard library: `std` itself is read from the
# view of its sources that lies beside this script, and nothing records where any crate was found.
package=$CARGO_PKG_NAME-$CARGO_PKG_VERSION
cd -P . || exit
for argument; do
    shift
    case $argument in
    std/src/lib.rs | */std/src/lib.rs) argument=${0%/*}/library/std/src/lib.rs ;;
    metadata=*) argument=metadata=std/$package ;;
    esac
    set -- "$@" "$argument"
done
# For crates from the registry. Those in `library` match a later prefix, which counts instead.
exec @RUSTC@ "--remap-path-prefix=$PWD=/rustc/$package" \
    "--remap-path-prefix=${CARGO_MANIFEST_DIR:-$PWD}=/rustc/$package" "$@"
