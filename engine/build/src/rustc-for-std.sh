#!/bin/sh
# The compiler as cargo sees it while building the standard library: `std` itself is read from the
# view of its sources that lies beside this script.
for argument; do
    shift
    case $argument in
    std/src/lib.rs | */std/src/lib.rs) argument=${0%/*}/library/std/src/lib.rs ;;
    esac
    set -- "$@" "$argument"
done
exec @RUSTC@ "$@"
